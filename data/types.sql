-- Columns of the types that fixture.sql lacks. All names and values are made up.

CREATE SCHEMA addons;
GRANT USAGE ON SCHEMA addons TO PUBLIC;
CREATE EXTENSION citext SCHEMA addons;
CREATE TYPE mood AS ENUM ('sad', 'calm', 'glad');
CREATE DOMAIN positive AS integer CHECK (VALUE > 0);
CREATE DOMAIN feeling AS mood;
CREATE TYPE extent AS (width integer, unit text);

CREATE TABLE gadgets (
    id     smallint PRIMARY KEY,
    labels text[],
    sizes  integer[],
    during int4range,
    booked tstzrange,
    mood   mood,
    felt   feeling,
    stock  positive,
    nick   addons.citext,
    code   char(4),
    host   inet,
    net    cidr,
    made   timestamp,
    opens  time,
    lasts  interval,
    weight real,
    words  tsvector,
    extra  json,
    extent extent,
    spot   point
);

INSERT INTO gadgets VALUES
 (1, '{red,blue}', '{1,2}', '[1,5)', '[2026-01-01 00:00+00,2026-02-01 00:00+00)', 'sad', 'glad', 1, 'Lamp', 'ab', '10.0.0.1', '10.0.0.0/8',
  '2026-01-01 23:30', '09:15', '1 day', 0.1, 'lamp shade', '{"a": {"b": 1}}', (3, 'cm'), '(1,1)'),
 (2, '{red}', '{2,3}', '[5,9)', '[2026-02-01 00:00+00,2026-03-01 00:00+00)', 'calm', 'calm', 20, 'LAMPION', 'abcd', '192.168.0.1', '192.168.0.0/16',
  '2026-01-02 00:00', '17:00', '2 hours', 2.5, 'lampion', '{"a": [1, 2]}', (10, 'in'), '(2,2)'),
 (3, '{}', '{}', '[20,30)', 'empty', 'glad', 'sad', 300, 'Desk', '', '::1', '::1/128',
  '2025-12-31 12:00', '00:00', '-1 day +02:00', 0, '', 'null', (NULL, 'cm'), '(0,0)');
INSERT INTO gadgets (id) VALUES (4);
