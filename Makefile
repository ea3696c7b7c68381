EXTENSION = filterlang
EXTVERSION = 0.3.0

MODULE_big = filterlang
OBJS = $(patsubst %.c,%.o,$(sort $(wildcard src/*/*.c src/*/*/*.c)))
DATA = $(wildcard sql/filterlang--*.sql)

REGRESS = setup $(patsubst sql/%.sql,%,$(filter-out sql/lib/%,$(sort $(wildcard sql/*/*.sql))))
REGRESS_OPTS = --use-existing
REGRESS_PREP = regress-database

PG_CPPFLAGS = -Isrc $(shell pcre2-config --cflags)
SHLIB_LINK = $(shell pcre2-config --libs8 --libs32)

# Only the SQL-callable functions are exported, as is the default from PostgreSQL 16 on.
PG_CFLAGS = -Wno-declaration-after-statement -fvisibility=hidden
PG_CPPFLAGS += '-DPGDLLEXPORT=__attribute__((visibility("default")))'

# The JIT compiler cannot inline functions that keep state, so bitcode would only slow the build.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

$(OBJS): $(wildcard src/*.h src/*/*.h src/*/*/*.h)

.PHONY: regress-database dist

# pg_regress cannot choose a locale, and the tests need one that folds more than ASCII.
regress-database:
	mkdir -p $(addprefix results/,$(sort $(dir $(REGRESS))))
	$(bindir)/psql -Xq -d postgres -c 'SET client_min_messages = warning' \
		-c 'DROP DATABASE IF EXISTS $(CONTRIB_TESTDB)' \
		-c "CREATE DATABASE $(CONTRIB_TESTDB) TEMPLATE template0 ENCODING 'UTF8' LOCALE_PROVIDER libc LOCALE 'C.UTF-8'"

dist:
	mkdir -p dist
	git archive --prefix=$(EXTENSION)-$(EXTVERSION)/ --output=dist/$(EXTENSION)-$(EXTVERSION).tar.gz HEAD
