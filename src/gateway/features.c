/* Reads the setting filterlang.serve_features. */
#include "postgres.h"

#include "utils/guc.h"

#include "gateway/features.h"
#include "util/text/span.h"

#define FEATURES_SETTING "filterlang.serve_features"

static const struct
{
	Feature feature;
	const char *name;
} features[] = {
	{FEATURE_INSERT, "insert"},
	{FEATURE_EMBED, "embed"},
	{FEATURE_AGGREGATE, "aggregate"},
	{FEATURE_COMPUTED, "computed"},
};

static char *features_setting;
static int enabled_features;

/* False if the list has an unknown name. */
static bool
read_features(const char *list, int *found)
{
	Span item;

	*found = 0;
	for (Span rest = span_of_source(list); span_split(&rest, ',', &item);)
	{
		size_t i = 0;

		item = span_trim(item);
		while (i < lengthof(features) && !span_is_any_case(item, features[i].name))
			i++;
		if (i < lengthof(features))
			*found |= (int) features[i].feature;
		else if (item.length > 0)
			return false;
	}
	return true;
}

static bool
check_features(char **list, void **extra pg_attribute_unused(),
			   GucSource source pg_attribute_unused())
{
	int found;

	if (read_features(*list, &found))
		return true;
	GUC_check_errhint("The features are insert, embed, aggregate and computed.");
	return false;
}

static void
assign_features(const char *list, void *extra pg_attribute_unused())
{
	read_features(list, &enabled_features);
}

/* Any role may set it, since it guards against HTTP clients and not against SQL users. */
void
define_features_setting(void)
{
	DefineCustomStringVariable(FEATURES_SETTING, "What serve may do beyond its defaults.",
							   "A list of insert, embed, aggregate and computed.",
							   &features_setting, "", PGC_USERSET, 0, check_features,
							   assign_features, NULL);
}

int
serve_features(void)
{
	return enabled_features;
}

const char *
feature_hint(Feature feature)
{
	size_t i = 0;

	while (features[i].feature != feature)
		i++;
	return psprintf("Add \"%s\" to the setting " FEATURES_SETTING ".", features[i].name);
}
