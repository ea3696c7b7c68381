/* Columns, values and conversions, in the form in which the database compares them. */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "deparse/other/piece.h"
#include "deparse/other/text.h"
#include "deparse/other/values.h"

void
refuse_for_piece(const Draft *draft, const Piece *piece, const char *what, Place place)
{
	const char *label = term_label(piece->term);

	if (piece->kind == PIECE_UNTYPED)
		refuse_without_relation(place,
								psprintf("the type of \"%s\", which %s needs,", label, what));
	if (piece->column != NULL && piece->term->row->shape != NULL)
		what = psprintf("%s on \"%s\" of type %s", what, label,
						format_type_be(getBaseType(piece->term->type)));
	else
		what = psprintf("%s on \"%s\"", what, label);
	refuse_for_database(draft, place, NULL, what);
}

/* ---- Columns ---- */

static Piece
integer_column(Piece piece, double bound)
{
	piece.kind = PIECE_INTEGER;
	piece.bound = bound;
	return piece;
}

/* A numeric column's bound and scale come from its type modifier. Without one it has no bound. */
static Piece
decimal_column(Piece piece, int32 typmod)
{
	piece.kind = PIECE_DECIMAL;
	piece.bound = INFINITY;
	if (typmod < VARHDRSZ)
		return piece;

	/* The precision is in the upper half, and the scale is a signed number of 11 bits. */
	int precision = (typmod - VARHDRSZ) >> 16;
	int scale = (((typmod - VARHDRSZ) & 0x7ff) ^ 1024) - 1024;

	piece.bound = pow(10, precision - scale);
	piece.scale = Max(scale, 0);
	return piece;
}

/* The template is what a column of this kind must be wrapped in before it is compared. */
static Piece
column_as(Draft *draft, Piece piece, PieceKind kind, const char *template)
{
	piece.kind = kind;
	piece.sql = fill(draft, template, piece.column);
	return piece;
}

/* The quoted name, after the table's alias if there is one. */
static const char *
column_sql(const Draft *draft, const Term *column)
{
	const Row *row = column->row;
	const char *name =
		row->shape != NULL ? column_name(row->shape, column->column) : column->path.steps[0].name;

	name = draft_name(draft, name, column->source->place);
	return row->alias != NULL ? psprintf("%s.%s", draft_name(draft, row->alias, NOWHERE), name)
							  : name;
}

static Piece
column_piece(Draft *draft, const Term *column)
{
	const Database *database = draft->database;
	const char *name = column_sql(draft, column);
	Piece piece = {name, PIECE_UNTYPED, column, name, .collation = column->collation};
	int32 typmod = column->typmod;

	switch (OidIsValid(column->type) ? getBaseTypeAndTypmod(column->type, &typmod) : InvalidOid)
	{
		case InvalidOid:
			return piece;
		case TEXTOID:
		case VARCHAROID:
			return column_as(draft, piece, PIECE_TEXT, "{0}");
		case BPCHAROID:
			return column_as(draft, piece, PIECE_TEXT, "RTRIM({0})");
		case UUIDOID:
			return column_as(draft, piece, PIECE_UUID, database->uuid_as_text);
		case INT2OID:
			return integer_column(piece, -(double) PG_INT16_MIN);
		case INT4OID:
			return integer_column(piece, -(double) PG_INT32_MIN);
		case INT8OID:
			return integer_column(piece, -(double) PG_INT64_MIN);
		case NUMERICOID:
			return decimal_column(piece, typmod);
		case FLOAT4OID:
		case FLOAT8OID:
			return column_as(draft, piece, PIECE_FLOAT, "{0}");
		case BOOLOID:
			return column_as(draft, piece, PIECE_BOOLEAN, "{0}");
		case DATEOID:
			return column_as(draft, piece, PIECE_DATE, database->date_column);
		case TIMESTAMPOID:
			return column_as(draft, piece, PIECE_TIMESTAMP, database->timestamp_column);
		case TIMESTAMPTZOID:
			return column_as(draft, piece, PIECE_TIMESTAMP, database->timestamptz_column);
		case JSONOID:
		case JSONBOID:
			return column_as(draft, piece, PIECE_JSON, "{0}");
		default:
			return column_as(draft, piece, PIECE_OTHER, "{0}");
	}
}

/* ---- Any term ---- */

static Piece
constant_piece(Draft *draft, const Term *term)
{
	const Constant *value = first_value(term);

	if (value->written == NULL)
		return (Piece){value->text, PIECE_INTEGER, term, .bound = fabs(strtod(value->text, NULL))};
	if (term->type == NUMERICOID)
		return number_piece(draft, term);
	if (term->type == BOOLOID)
		return (Piece){bind_boolean(draft, value->written->boolean), PIECE_BOOLEAN, .term = term};
	if (term->type == TEXTOID)
		return (Piece){bind_text(draft, value->text), PIECE_TEXT, .term = term};
	if (term->type_class == CLASS_TIME)
		return time_piece(draft, term);
	refuse_constant(draft, value);
}

/* Times are in UTC already, and a float stays one, so only the number in a text is left to read. */
static Piece
converted_piece(Draft *draft, const Term *term)
{
	Piece piece = piece_of(draft, first_argument(term));
	const char *template = draft->database->number_in_text;

	if (is_time(&piece) || piece.kind == PIECE_FLOAT)
		return piece;
	if (term->type != NUMERICOID)
		refuse_inside(draft, term);
	if (template == NULL || piece.kind != PIECE_TEXT)
		refuse_for_piece(draft, &piece, "ordering as a number", term->source->place);
	return (Piece){fill(draft, template, piece.sql), PIECE_DECIMAL, term, .bound = INFINITY};
}

/* A change of case follows the collation that the text had before. */
static Piece
collated_piece(Draft *draft, const Term *term)
{
	Piece piece = piece_of(draft, first_argument(term));

	if (piece.pending_case != CASE_KEPT)
		piece = (Piece){text_characters(draft, &piece), PIECE_TEXT, .term = term};
	piece.collation = term->collation;
	return piece;
}

/* The choices that are no geometry are of -1, 0 and 1. */
static Piece
choice_piece(Draft *draft, const Term *term)
{
	const char *sql = fill(
		draft, "CASE WHEN {0} THEN {1} ELSE {2} END", draft_condition(draft, term->cond),
		piece_of(draft, first_argument(term)).sql, piece_of(draft, lsecond(term->arguments)).sql);

	return (Piece){sql, PIECE_INTEGER, term, .bound = 1};
}

/* By a CASE, since not every database has booleans. */
static Piece
condition_piece(Draft *draft, const Term *term)
{
	const Database *database = draft->database;
	const char *template = term->cond->is_never_null
							   ? "CASE WHEN {0} THEN {1} ELSE {2} END"
							   : "CASE WHEN {0} THEN {1} WHEN NOT ({0}) THEN {2} END";

	return (Piece){fill(draft, template, draft_condition(draft, term->cond), database->true_value,
						database->false_value),
				   PIECE_BOOLEAN, .term = term};
}

Piece
piece_of(Draft *draft, const Term *term)
{
	Piece piece;

	check_stack_depth();
	switch (term->kind)
	{
		case TERM_COLUMN:
			return column_piece(draft, term);
		case TERM_NULL:
			return (Piece){"NULL", PIECE_NULL, .term = term};
		case TERM_CONSTANT:
		case TERM_MOMENT:
			return constant_piece(draft, term);
		case TERM_CAST:
		case TERM_FINITE:
			piece = piece_of(draft, first_argument(term));
			if (piece.kind == PIECE_UUID && term->type == TEXTOID)
				piece = (Piece){piece.sql, PIECE_TEXT, .term = piece.term};
			return piece;
		case TERM_CONVERT:
			return converted_piece(draft, term);
		case TERM_COLLATE:
			return collated_piece(draft, term);
		case TERM_CALL:
			return call_piece(draft, term);
		case TERM_CHOICE:
			return choice_piece(draft, term);
		case TERM_CONDITION:
			return condition_piece(draft, term);
		default:
			refuse_inside(draft, term);
	}
}
