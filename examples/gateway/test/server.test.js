// The gateway's own work: schemas, bodies, errors and connections. It needs a superuser's PG* variables.
import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { after, before, beforeEach, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { PostgrestClient } from "@supabase/postgrest-js";
import pg from "pg";
import { startGateway } from "./start.js";

// The database and the role are this file's own, since test files may run at the same time.
const NAME = "gateway_server_test";
const admin = new pg.Client();
const database = new pg.Client({ database: NAME });
const gateways = [];
let origin;

// The gateway reaches the database through this relay, which can cut and refuse connections.
const relayed = new Set();
let relayIsDown = false;
const relay = createServer((near) => {
  if (relayIsDown) return near.destroy();
  const far = admin.host.startsWith("/") ? connect(`${admin.host}/.s.PGSQL.${admin.port}`) : connect(admin.port, admin.host);
  for (const socket of [near, far]) {
    relayed.add(socket);
    socket.on("error", () => {}).on("close", () => relayed.delete(socket));
  }
  near.pipe(far).pipe(near);
});

async function start(variables) {
  const connection = { PGHOST: "127.0.0.1", PGPORT: relay.address().port, PGDATABASE: NAME };
  const started = await startGateway({ ...connection, GATEWAY_ROLE: NAME, ...variables });
  gateways.push(started.gateway);
  return started.origin;
}

async function call(path, options, at = origin) {
  const response = await fetch(`${at}/postgrest/${path}`, options);
  const text = await response.text();
  return { status: response.status, body: text ? JSON.parse(text) : null };
}

const patch = (body, path = "memos?id=eq.1", type = "application/json") =>
  call(path, { method: "PATCH", body, headers: { "Content-Type": type } });
const notes = async (schema) => (await database.query(`SELECT note FROM ${schema}.memos`)).rows.map((row) => row.note);

// Waits for a request for the slow view to reach the database, and gives its process.
async function sleepingBackend() {
  for (;;) {
    const { rows } = await admin.query("SELECT pid FROM pg_stat_activity WHERE datname = $1 AND wait_event = 'PgSleep'", [NAME]);
    if (rows.length > 0) return rows[0].pid;
    await sleep(20);
  }
}

before(async () => {
  await admin.connect();
  await admin.query(`CREATE DATABASE ${NAME}`);
  await database.connect();
  await database.query(`
    CREATE EXTENSION filterlang;
    CREATE ROLE ${NAME};
    CREATE SCHEMA archive;
    CREATE SCHEMA hidden;
    CREATE TABLE memos (id integer PRIMARY KEY, note text);
    CREATE TABLE archive.memos (LIKE memos INCLUDING ALL);
    CREATE TABLE hidden.memos (LIKE memos INCLUDING ALL);
    CREATE TABLE seats (id integer PRIMARY KEY, seat integer UNIQUE DEFERRABLE INITIALLY DEFERRED);
    INSERT INTO seats VALUES (1, 1), (2, 2);
    CREATE VIEW slow AS SELECT 1 AS id FROM pg_sleep(60);
    CREATE FUNCTION collide() RETURNS integer LANGUAGE plpgsql AS $$ BEGIN RAISE serialization_failure USING MESSAGE = 'try again'; END $$;
    CREATE VIEW colliding AS SELECT collide() AS id;
    GRANT USAGE ON SCHEMA archive, hidden TO ${NAME};
    GRANT SELECT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public, archive, hidden TO ${NAME}`);
  await once(relay.listen(0, "127.0.0.1"), "listening");
  origin = await start({ GATEWAY_SCHEMA: "public, archive" });
});

beforeEach(async () => {
  for (const schema of ["public", "archive", "hidden"]) {
    await database.query(`DELETE FROM ${schema}.memos; INSERT INTO ${schema}.memos VALUES (1, '${schema}')`);
  }
});

after(async () => {
  for (const gateway of gateways) gateway.kill();
  for (const socket of relayed) socket.destroy();
  relay.close();
  await database.end();
  await admin.query(`DROP DATABASE ${NAME} WITH (FORCE)`);
  await admin.query(`DROP ROLE ${NAME}`);
  await admin.end();
});

test("the profile headers choose among the exposed schemas", async () => {
  const client = new PostgrestClient(`${origin}/postgrest`);
  assert.deepEqual((await client.from("memos").select("note")).data, [{ note: "public" }]);
  assert.deepEqual((await client.schema("archive").from("memos").select("note")).data, [{ note: "archive" }]);
  await client.schema("archive").from("memos").update({ note: "changed" }).eq("id", 1).throwOnError();
  assert.deepEqual([await notes("public"), await notes("archive")], [["public"], ["changed"]]);
  await client.schema("archive").from("memos").delete().eq("id", 1).throwOnError();
  assert.deepEqual([await notes("public"), await notes("archive")], [["public"], []]);
});

test("any other schema is refused", async () => {
  for (const schema of ["hidden", "missing", "public, archive"]) {
    const memos = () => new PostgrestClient(`${origin}/postgrest`).schema(schema).from("memos");
    for (const { status, error } of [await memos().select(), await memos().delete().eq("id", 1)]) {
      assert.deepEqual([status, error.code, error.hint], [406, "PGRST106", "The exposed schemas are: public, archive."]);
    }
  }
  assert.deepEqual([await notes("public"), await notes("hidden")], [["public"], ["hidden"]]);
});

test("a single schema is the default and the only one", async () => {
  const single = await start({ GATEWAY_SCHEMA: "archive" });
  assert.deepEqual((await call("memos?select=note", {}, single)).body, [{ note: "archive" }]);
  assert.equal((await call("memos", { headers: { "Accept-Profile": "public" } }, single)).status, 406);
});

test("a body must be UTF-8", async () => {
  for (const bytes of ["Zo\xeb", "\xc3", "\xc0\xaf", "\xed\xa0\x80"]) {
    const { status, body } = await patch(Buffer.from(`{"note": "${bytes}"}`, "latin1"));
    assert.deepEqual([status, body.message], [400, "the body is not valid UTF-8"]);
  }
  assert.deepEqual(await notes("public"), ["public"]);
  assert.equal((await patch('{"note": "Zoë \uFFFD"}')).status, 204);
  assert.deepEqual(await notes("public"), ["Zoë \uFFFD"]);
});

test("a body must be sent as JSON", async () => {
  const { status, body } = await patch('{"note": "x"}', "memos?id=eq.1", "text/plain");
  assert.deepEqual([status, body.code], [400, "PGRST102"]);
  assert.deepEqual(await notes("public"), ["public"]);
});

test("a query string with bytes that are not percent-encoded is refused", async () => {
  const socket = connect(new URL(origin).port, "127.0.0.1");
  socket.write("DELETE /postgrest/memos?note=neq.é HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n");
  const [reply] = await once(socket, "data");
  socket.destroy();
  assert.match(String(reply), /^HTTP\/1.1 400 /);
  assert.deepEqual(await notes("public"), ["public"]);
});

test("an error comes with its cause", async () => {
  const badJson = await patch('{"note": nope}');
  assert.deepEqual([badJson.status, badJson.body.code, badJson.body.details], [400, "22P02", 'Token "nope" is invalid.']);
  const marked = await patch('\uFEFF{"note": "x"}');
  assert.equal(marked.status, 400);
  assert.match(marked.body.message, /byte-order mark/);
  const atCommit = await patch('{"seat": 2}', "seats?id=eq.1");
  assert.deepEqual([atCommit.status, atCommit.body.code, atCommit.body.details], [409, "23505", "Key (seat)=(2) already exists."]);
  const raised = await call("colliding");
  assert.deepEqual([raised.status, raised.body.code, raised.body.message], [500, "40001", "try again"]);
});

test("a timeout is reported as one", async () => {
  const { status, body } = await call("slow", {}, await start({ GATEWAY_TIMEOUT: "500ms" }));
  assert.deepEqual([status, body.code], [504, "57014"]);
  assert.match(body.message, /statement timeout/);
});

test("the gateway outlives a terminated backend", { timeout: 60_000 }, async () => {
  const request = call("slow");
  await admin.query("SELECT pg_terminate_backend($1, 30000)", [await sleepingBackend()]);
  const { status, body } = await request;
  assert.deepEqual([status, body.code], [500, "57P01"]);
  assert.equal((await call("memos")).status, 200);
});

test("the gateway outlives a lost connection, and reconnects", { timeout: 60_000 }, async () => {
  const request = call("slow");
  await sleepingBackend();
  relayIsDown = true;
  for (const socket of relayed) socket.destroy();
  const lost = await request;
  assert.deepEqual([lost.status, lost.body.code], [500, "08006"]);
  const down = await call("memos");
  assert.deepEqual([down.status, down.body.code], [500, "08001"]);
  relayIsDown = false;
  assert.equal((await call("memos")).status, 200);
});
