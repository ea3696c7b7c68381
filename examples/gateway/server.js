// An HTTP gateway in front of filterlang.serve: /DIALECT/TABLE?query, or /DIALECT/items/TABLE.
// It has no authentication, so it listens on loopback and acts as one unprivileged role.
import { createServer } from "node:http";
import pg from "pg";

const role = process.env.GATEWAY_ROLE ?? "gateway";
const schema = process.env.GATEWAY_SCHEMA ?? "public";
const port = Number(process.env.GATEWAY_PORT ?? 3000);
const MAX_BYTES = 4 * 1024 * 1024;
const ROUTE = /^\/(temba|minimal|faucet|instasent|directus|likha|postgrest)\/(?:items\/)?([^/?]+)(\?.*)?$/;

// The body stays text, because JavaScript would round a large number.
const SERVE = `
  SELECT status, headers, body::text
  FROM (SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
        WHERE nspname = $1 AND relname = $2 AND relkind IN ('r', 'p', 'v', 'm', 'f') OFFSET 0) found,
    filterlang.serve(found.oid, $3, $4, $5, $6, $7)`;

const pool = new pg.Pool();
pool.on("error", (error) => console.error(error));

/** @typedef {{ status: number, headers: Record<string, string>, body: string | null }} Answer */

/** @type {(status: number, message: string) => Answer} */
const refusal = (status, message) => ({
  status,
  headers: { "Content-Type": "application/json" },
  body: JSON.stringify({ message }),
});

/**
 * Runs one request in a transaction of its own, as the role.
 * @param {unknown[]} values
 * @returns {Promise<Answer | undefined>}
 */
async function serve(values) {
  const client = await pool.connect();
  try {
    await client.query("BEGIN");
    await client.query("SELECT set_config('role', $1, true), set_config('statement_timeout', '10s', true)", [role]);
    const { rows } = await client.query(SERVE, values);
    await client.query("COMMIT");
    client.release();
    return rows[0];
  } catch (error) {
    client.release(true);
    throw error;
  }
}

/**
 * @param {import("node:http").IncomingMessage} request
 * @returns {Promise<Answer>}
 */
async function answer(request) {
  const route = ROUTE.exec(request.url ?? "");
  if (!route) return refusal(404, "expected /DIALECT/TABLE");
  const [, dialect, table, query] = route;

  /** @type {Buffer[]} */
  const chunks = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size > MAX_BYTES) return refusal(413, "the body is too large");
    chunks.push(chunk);
  }
  const payload = Buffer.concat(chunks).toString() || null;

  try {
    const values = [schema, decodeURIComponent(table), dialect, request.method, query, payload, request.headers];
    return (await serve(values)) ?? refusal(404, "no such table");
  } catch (error) {
    // What serve cannot see: a body that is not JSON, and a constraint that is checked at COMMIT.
    const code = error instanceof pg.DatabaseError ? (error.code ?? "") : "";
    if (error instanceof URIError || code.startsWith("22")) return refusal(400, String(error));
    if (code.startsWith("23")) return refusal(409, String(error));
    throw error;
  }
}

const { rows } = await pool.query("SELECT FROM pg_roles WHERE rolname = $1 AND NOT rolsuper AND NOT rolbypassrls", [role]);
if (rows.length === 0) {
  console.error(`GATEWAY_ROLE must name a role without SUPERUSER or BYPASSRLS, and "${role}" is none.`);
  process.exit(1);
}

const server = createServer({ maxHeaderSize: MAX_BYTES }, async (request, response) => {
  const { status, headers, body } = await answer(request).catch((error) => {
    console.error(error);
    return refusal(500, "internal error");
  });
  response.writeHead(status, headers).end(body ?? undefined);
});

server.listen(port, "127.0.0.1", () => {
  const address = /** @type {import("node:net").AddressInfo} */ (server.address());
  console.log(`Listening on http://127.0.0.1:${address.port}`);
});
