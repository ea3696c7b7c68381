/* Checks a statement, and hands it to SPI with its parameters. */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "nodes/params.h"
#include "parser/parse_node.h"

#include "catalog/own_objects.h"
#include "gateway/execute.h"
#include "util/memory_budget.h"

static void
check_spi_result(int result)
{
	if (result < 0)
		elog(ERROR, "could not run a statement: %s", SPI_result_code_string(result));
}

void
check_statement(const char *sql)
{
	check_statement_weight(sql);
	check_own_names(sql);
}

static Node *
resolve_parameter(ParseState *parse, ParamRef *reference)
{
	if (reference->number >= FIRST_NODE_PARAMETER)
		return copyObjectImpl(
			list_nth(parse->p_ref_hook_state, reference->number - FIRST_NODE_PARAMETER));

	Param *payload = makeNode(Param);

	payload->paramkind = PARAM_EXTERN;
	payload->paramid = reference->number;
	payload->paramtype = JSONBOID;
	payload->paramtypmod = -1;
	payload->location = reference->location;
	return (Node *) payload;
}

static void
set_up_parser(ParseState *parse, void *nodes)
{
	parse->p_paramref_hook = resolve_parameter;
	parse->p_ref_hook_state = nodes;
}

void
execute_command(Command command)
{
	SPIExecuteOptions options = {.read_only = command.keeps_snapshot, .dest = command.rows};

	check_statement(command.sql);
	if (command.payload != NULL)
	{
		options.params = makeParamList(1);
		options.params->parserSetup = set_up_parser;
		options.params->parserSetupArg = command.nodes;

		/* It is not marked constant, or the planner would copy it for each use. */
		options.params->params[0] =
			(ParamExternData){.value = PointerGetDatum(command.payload), .ptype = JSONBOID};
	}
	check_spi_result(SPI_execute_extended(command.sql, &options));
}

SPIPlanPtr
plan_and_lock(const char *sql)
{
	check_statement(sql);

	SPIPlanPtr plan = SPI_prepare_cursor(sql, 0, NULL, CURSOR_OPT_PARALLEL_OK);

	if (plan == NULL)
		check_spi_result(SPI_result);
	ReleaseCachedPlan(SPI_plan_get_cached_plan(plan), NULL);
	return plan;
}

void
execute_locked(SPIPlanPtr plan, DestReceiver *rows)
{
	check_spi_result(
		SPI_execute_plan_extended(plan, &(SPIExecuteOptions){.read_only = true, .dest = rows}));
}
