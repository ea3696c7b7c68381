-- The backend's private memory while one statement runs, sampled at every tenth of its rows.

CREATE FUNCTION private_megabytes() RETURNS numeric VOLATILE
RETURN round(substring(pg_read_file('/proc/self/status') FROM 'RssAnon:\s*(\d+)')::numeric / 1024, 1);

CREATE FUNCTION memory_during(condition text, total bigint) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	samples text;
BEGIN
	EXECUTE format($query$
		SELECT string_agg(private_megabytes()::text, ' ') FILTER (WHERE n %% %s = 0)
		FROM (SELECT generate_series(1, %s) AS n, 'active'::text AS status,
			'{"n": 7, "status": "active"}'::jsonb AS doc) t
		WHERE %s$query$, total / 10, total, condition) INTO samples;
	RETURN samples;
END $$;

SELECT work, total AS rows, memory_during(condition, total) AS "megabytes at each tenth"
FROM (VALUES
	('matches, one filter', 10 * :rows,
		$$filterlang.matches(doc, 'temba:filter.status[regex]=^a&filter.status[contains]=CT')$$),
	('matches, a filter a row', 10 * :rows, $$filterlang.matches(doc, ('faucet:n > -' || n)::filterlang.filter)$$),
	('row_matches, a filter a row', 10 * :rows, $$filterlang.row_matches(t, ('faucet:n > -' || n)::filterlang.filter)$$),
	('matches, a pattern a row', :rows,
		$$filterlang.matches(doc, ('temba:filter.status[regex]=a|' || n)::filterlang.filter)$$)
) AS runs (work, total, condition);
