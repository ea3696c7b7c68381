\set ECHO none
-- Starts each test: terse output, in which an error is one line.
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
SET client_min_messages = warning;
SET client_encoding = 'UTF8';
SET jit = off;
\set ECHO all
