CREATE EXTENSION filterlang;
CREATE EXTENSION postgis;
\i data/load.sql

CREATE FUNCTION fuzz(target text, documents text[], tables text[], variables jsonb, options text[])
RETURNS integer AS 'filterlang' LANGUAGE C STRICT;

CREATE FUNCTION fuzz(target text, options text[]) RETURNS integer
RETURN fuzz(target,
	ARRAY(SELECT doc::text FROM docs
		UNION ALL SELECT to_jsonb(p)::text FROM people p WHERE id < 8
		UNION ALL SELECT to_jsonb(g)::text FROM gadgets g
		UNION ALL VALUES ('7'), ('[{"name": "Bob"}]'),
			('{"categories": [{"name": "Recipe"}, 1], "spot": {"type": "Point", "coordinates": [1, 2]}}')),
	'{people,articles,gadgets}',
	'{"CURRENT_USER": {"id": 3, "team": "red"}, "CURRENT_ROLE": "user", "CURRENT_ROLES": [1, {"id": "2"}, null]}',
	options);

CREATE FUNCTION write_file(path text, content bytea) RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
	object oid := lo_from_bytea(0, content);
BEGIN
	RETURN lo_export(object, path);
END $$;
