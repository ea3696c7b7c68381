-- Random OData filters over the table samples.

CREATE FUNCTION odata_literal(kind text) RETURNS text VOLATILE
RETURN CASE kind
    WHEN 'text' THEN quoted(random_text(), '''', '''')
    WHEN 'time' THEN replace(random_value('time'), ' ', 'T')
    WHEN 'duration' THEN pick(ARRAY['duration''P1D''', 'duration''-PT1H30M''', 'duration''PT0.5S'''])
    ELSE random_value(kind)
END;

-- A literal, or a variable of random_variables().
CREATE FUNCTION odata_value(kind text) RETURNS text VOLATILE
RETURN CASE WHEN kind = 'duration' OR random() < 0.55 THEN odata_literal(kind)
    WHEN kind = 'number' THEN pick('{@integer,@CURRENT_ROLE}'::text[]) ELSE '@' || kind END;

-- A field, or a function of some. Within a lambda, x is the member. div never meets n and an integer,
-- since a document takes a whole n for an integer too.
CREATE FUNCTION odata_term(kind text, depth integer, in_lambda boolean) RETURNS text LANGUAGE plpgsql VOLATILE AS $$
DECLARE
    form text;
    hole text;
BEGIN
    IF kind <> 'duration' AND (depth <= 0 OR random() < 0.45 OR kind IN ('boolean', 'uuid')) THEN
        IF in_lambda AND kind <> 'uuid' AND random() < 0.5 THEN
            RETURN pick('{x,x,x/k}'::text[]);
        ELSIF kind <> 'uuid' AND random() < 0.2 THEN
            RETURN pick('{j,j/k,j/o,j/o/k}'::text[]);
        END IF;
        RETURN pick(CASE kind WHEN 'text' THEN '{s}' WHEN 'number' THEN '{i,b,n}' WHEN 'boolean' THEN '{flag}'
                              WHEN 'time' THEN '{d,ts}' ELSE '{u}'::text[] END);
    END IF;
    form := pick(CASE kind
        WHEN 'text' THEN ARRAY['tolower(<text>)', 'toupper(<text>)', 'trim(<text>)', 'concat(<text>,<text?>)',
            'substring(<text>,1)', 'substring(<text>,0,2)', 'substring(<text>,<number>)']
        WHEN 'number' THEN ARRAY['(<number> add <number?>)', '(<number> sub <number?>)', '(<number> mul <number?>)',
            '(i div b)', '(length(<text>) div 2)', '(j/k div i)', '(<number> div 1.5)',
            '(<number> divby <number?>)', '(<number> mod <number?>)', '-(<number>)', 'round(<number>)',
            'floor(<number>)', 'ceiling(<number>)', 'round(f)', '(f add 0.2)', 'length(<text>)', 'indexof(<text>,<text?>)',
            'year(<time>)', 'month(<time>)', 'day(<time>)', 'hour(ts)', 'minute(ts)', 'second(ts)', 'fractionalseconds(ts)',
            'totalseconds(<duration>)', 'members/$count']
        WHEN 'time' THEN ARRAY['date(<time>)', '(<time> add <duration?>)', '(<time> sub <duration?>)']
        ELSE ARRAY['(<time> sub <time>)']
    END);
    LOOP
        hole := substring(form, '<(?:text|number|time|duration)\??>');
        EXIT WHEN hole IS NULL;
        form := overlay(form PLACING CASE WHEN hole LIKE '%?>' AND random() < 0.6 THEN odata_value(btrim(hole, '<?>'))
                                          ELSE odata_term(btrim(hole, '<?>'), depth - 1, in_lambda) END
                        FROM strpos(form, hole) FOR length(hole));
    END LOOP;
    RETURN form;
END $$;

CREATE FUNCTION odata_condition(depth integer, in_lambda boolean) RETURNS text LANGUAGE plpgsql VOLATILE AS $$
DECLARE
    kind text := pick('{text,text,number,number,number,time,time,boolean,uuid,duration}'::text[]);
    term text := odata_term(kind, 2, in_lambda);
    comparison text := pick('{eq,ne,gt,ge,lt,le}'::text[]);
BEGIN
    RETURN CASE pick(CASE depth WHEN 0 THEN '{1,1,1,1,2,2,3,4,5,6,7,12,13,13}' ELSE '{1,2,4,8,8,9,9,10,10,11,14,14}'::integer[] END)
        WHEN 1 THEN format('%s %s %s', term, comparison, odata_value(kind))
        WHEN 2 THEN format('%s %s %s', term, comparison, odata_term(kind, 1, in_lambda))
        WHEN 3 THEN format('%s %s %s', term, comparison, pick('{null,null,@CURRENT_ROLE}'::text[]))
        WHEN 4 THEN format('(%s) in (%s,%s)', term, odata_literal(kind), pick(ARRAY['null', odata_literal(kind)]))
        WHEN 5 THEN format('%s(%s,%s)', pick('{contains,startswith,endswith}'::text[]), odata_term('text', 1, in_lambda),
            pick(ARRAY[odata_value('text'), odata_term('text', 1, in_lambda)]))
        WHEN 6 THEN odata_term('boolean', 0, in_lambda)
        WHEN 7 THEN pick(ARRAY['members/any()', 'i in j', '1 in members', 'hassubset(j,[1])', 'hassubset(j,[true,true])'])
        WHEN 8 THEN format('(%s %s %s)', odata_condition(depth - 1, in_lambda), pick('{and,or}'::text[]), odata_condition(depth - 1, in_lambda))
        WHEN 9 THEN format('not (%s)', odata_condition(depth - 1, in_lambda))
        WHEN 10 THEN format('%s/%s(x:%s)', pick('{j,j/o,members}'::text[]), pick('{any,all}'::text[]), odata_condition(depth - 1, true))
        WHEN 11 THEN format('(%s) %s %s', odata_condition(depth - 1, in_lambda), pick('{eq,ne}'::text[]), pick('{true,false,null,flag}'::text[]))
        WHEN 12 THEN pick(ARRAY['i in @integers', 's in @texts', 'j/k in @anys', 'parent/i in @integers', 'tolower(s) in @texts'])
        WHEN 13 THEN format(pick(ARRAY['@integer %s null', '@integer %s 1', 'length(@text) %s i', '(i add @integer) %s b',
            'tolower(@text) %s s', 'indexof(s,@text) %s 0', 'year(@time) %s year(ts)', 'parent/i %s @integer',
            'samples/$count %s @integer', '@boolean', 'contains(@text,s)']), comparison)
        ELSE format('%s/%s(r:%s %s %s%s)', pick('{samples,sample_notes,parent/samples}'::text[]), pick('{any,all}'::text[]),
            pick('{r/i,r/b,length(r/s),r/parent/i}'::text[]), comparison, odata_value('number'),
            CASE WHEN random() < 0.4 THEN pick('{" and "," or "}'::text[]) || odata_condition(depth - 1, in_lambda) END)
    END;
END $$;

CREATE FUNCTION random_odata_source() RETURNS text VOLATILE RETURN odata_condition(pick('{0,0,1,1,2}'::integer[]), false);
