\echo Use "ALTER EXTENSION filterlang UPDATE" to load this file. \quit

-- Generated SQL may call this, and can end up in a view.

CREATE FUNCTION metered(value anyelement) RETURNS anyelement
	AS 'MODULE_PATHNAME', 'filterlang_metered' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION metered IS 'the value itself, or an error if its row has taken too much memory';
