-- The ISO 639-3 languages as documents and the ISO 3166-1 countries as a table, from iso-codes.

CREATE TABLE languages AS
SELECT position, doc
FROM jsonb_array_elements(pg_read_file('/usr/share/iso-codes/json/iso_639-3.json')::jsonb -> '639-3')
	WITH ORDINALITY AS language (doc, position);
CREATE INDEX languages_doc ON languages USING gin (doc jsonb_path_ops);

CREATE TABLE countries AS
SELECT "numeric" AS code, alpha_2, name, official_name
FROM jsonb_to_recordset(pg_read_file('/usr/share/iso-codes/json/iso_3166-1.json')::jsonb -> '3166-1')
	AS country ("numeric" integer, alpha_2 text, name text, official_name text);
ALTER TABLE countries ADD PRIMARY KEY (code);
CREATE UNIQUE INDEX ON countries (alpha_2);

ANALYZE;
