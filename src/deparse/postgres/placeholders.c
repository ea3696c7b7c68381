/* Rewrites the $n of finished SQL as the placeholders that a driver wants. */
#include "postgres.h"

#include "deparse/postgres/printer.h"

char *
restyle_placeholders(const char *sql, const char *style, int first_number, List **values)
{
	List *written = *values;
	int *numbers = palloc0((list_length(written) + 1) * sizeof(int)); /* new by old; 0 if unseen */
	bool is_positional = strcmp(style, "?") == 0;
	char quote = '\0'; /* what opened the string or name that the scan is in */
	StringInfoData out;

	initStringInfo(&out);
	*values = NIL;
	for (char *at = unconstify(char *, sql); *at != '\0';)
	{
		if (quote != '\0' || *at != '$')
		{
			if (*at == quote)
				quote = '\0';
			else if (quote == '\0' && (*at == '"' || *at == '\''))
				quote = *at;
			appendStringInfoChar(&out, *at++);
			continue;
		}

		long old = strtol(at + 1, &at, 10);

		if (is_positional || numbers[old] == 0)
		{
			*values = lappend(*values, list_nth(written, (int) old - 1));
			numbers[old] = list_length(*values);
		}
		appendStringInfoString(&out, style);
		if (!is_positional)
			appendStringInfo(&out, INT64_FORMAT, (int64) first_number + numbers[old] - 1);
	}
	return out.data;
}
