/*
 * definitions.c
 *	  The statements that drop a user's object and make it again, read from the catalogs.
 *
 * Read this again for each major release of PostgreSQL: what an object gains there and is not
 * printed here would be lost when it is carried.
 */
#include "postgres.h"

#include "catalog/index.h"
#include "catalog/pg_class.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "server/admin/objects/ddl.h"
#include "server/restructure/users/dependents.h"

/* The word for an object in COMMENT, DROP and ALTER, from the "type" of pg_identify_object(). */
#define KEYWORD                                                                                    \
	"CASE WHEN type ~ '(column|constraint)$' THEN upper(split_part(type, ' ', -1)) "               \
	"ELSE upper(replace(type, ' object', '')) END"

#define OWNER_OF(relation) "(SELECT relowner FROM pg_class WHERE oid = " relation ")"
#define OPTIONS                                                                                    \
	"(SELECT ' (' || string_agg(format('%I = %L', option_name, option_value), ', ') || ')' FROM pg_options_to_table(reloptions))"
#define OR_REPLACE "'CREATE OR REPLACE' || substr(make, 7)"
#define VIEW_QUERY "E' AS\\n' || rtrim(pg_get_viewdef(o.oid), ';')"
#define POLICY_TEXT                                                                                \
	"' USING (' || pg_get_expr(polqual, polrelid) || ')', ' WITH CHECK (' || pg_get_expr(polwithcheck, polrelid) || ')'"
#define ENABLING                                                                                   \
	" WHEN 'D' THEN ' DISABLE' WHEN 'R' THEN ' ENABLE REPLICA' WHEN 'A' THEN ' ENABLE ALWAYS' END"

/*
 * SQL expressions for the members of a Definition.  They see the object's row in its catalog as
 * "o", and the columns of pg_identify_object().
 */
typedef struct Recipe
{
	const char *type; /* as getObjectTypeDescription() has it */
	const char *catalog;
	const char *owner;
	const char *make;
	const char *drop;  /* by default DROP */
	const char *trial; /* by default "make" */
	const char *stub;
	const char *replace;
	const char *trees; /* its pg_node_tree columns */
	const char *acl;   /* only for a view or a function */
} Recipe;

static const Recipe recipes[] = {
	/* Its values stay meanwhile: a row as JSON, and an array of rows as text. */
	[DEPENDENT_COLUMN] =
		{"table column",
		 "pg_class o JOIN pg_attribute ON attrelid = o.oid JOIN pg_type t ON t.oid = atttypid",
		 "relowner",
		 .drop =
			 "format('ALTER TABLE %1$s ALTER %2$I TYPE ' || CASE typcategory WHEN 'C' THEN 'jsonb USING to_jsonb(%2$I)' "
			 "ELSE 'text' END, attrelid::regclass, attname)",
		 .make =
			 "CASE attgenerated WHEN '' THEN format('ALTER TABLE %1$s ALTER %2$I TYPE %3$s USING ' || CASE typcategory "
			 "WHEN 'C' THEN 'jsonb_populate_record(NULL::%3$s, %2$I) /* by name: first rename the keys of renamed fields */' "
			 "ELSE '%2$I::%3$s' END, attrelid::regclass, attname, atttypid::regtype) END"},
	[DEPENDENT_MATVIEW] =
		{"materialized view", "pg_class o", "relowner",
		 .make =
			 "concat('CREATE MATERIALIZED VIEW ', identity, ' WITH' || " OPTIONS ", "
			 "(SELECT format(' TABLESPACE %I', spcname) FROM pg_tablespace WHERE oid = reltablespace), " VIEW_QUERY
			 ", ' WITH NO DATA')",
		 .acl = "relacl"},
	[DEPENDENT_DOMAIN_CHECK] =
		{"domain constraint", "pg_constraint o",
		 "(SELECT typowner FROM pg_type WHERE oid = contypid)",
		 .drop = "format('ALTER DOMAIN %s DROP CONSTRAINT %I', contypid::regtype, conname)",
		 .make =
			 "format('ALTER DOMAIN %s ADD CONSTRAINT %I %s', contypid::regtype, conname, pg_get_constraintdef(o.oid))"},
	[DEPENDENT_VIEW] =
		{"view", "pg_class o", "relowner",
		 .make = "concat('CREATE VIEW ', identity, ' WITH' || " OPTIONS ", " VIEW_QUERY ")",
		 .stub =
			 "(SELECT format('CREATE OR REPLACE VIEW %s AS SELECT %s WHERE 1 / 0 = 1', identity, string_agg(concat("
			 "'NULL::', format_type(atttypid, atttypmod), ' COLLATE ' || nullif(attcollation, 0)::regcollation, "
			 "' AS ', quote_ident(attname)), ', ' ORDER BY attnum)) FROM pg_attribute WHERE attrelid = o.oid)",
		 .replace = OR_REPLACE,
		 .trees = "(SELECT ev_action FROM pg_rewrite WHERE ev_class = o.oid AND ev_type = '1')",
		 .acl = "relacl"},
	[DEPENDENT_FUNCTION] =
		{"function", "pg_proc o", "proowner",
		 .make = "'CREATE' || rtrim(substr(pg_get_functiondef(o.oid), 18), E'\\n')",
		 .stub =
			 "format('CREATE OR REPLACE %s %s.%I(%s) %s LANGUAGE sql AS ''SELECT 1 / 0''', type, schema, proname, "
			 "pg_get_function_arguments(o.oid), 'RETURNS ' || pg_get_function_result(o.oid))",
		 .replace = OR_REPLACE, .trees = "proargdefaults, prosqlbody", .acl = "proacl"},
	[DEPENDENT_RULE] =
		{"rule", "pg_rewrite o", OWNER_OF("ev_class"),
		 .make =
			 "concat(rtrim(pg_get_ruledef(o.oid), ';'), '; ALTER TABLE ' || ev_class::regclass || "
			 "CASE ev_enabled" ENABLING " || ' RULE ' || quote_ident(rulename))",
		 .trees = "ev_qual, ev_action"},

	/* The absence of a restrictive policy would open its table to users' code meanwhile. */
	[DEPENDENT_POLICY] =
		{"policy", "pg_policy o", OWNER_OF("polrelid"),
		 .make =
			 "concat('CREATE POLICY ', identity, CASE WHEN NOT polpermissive THEN ' AS RESTRICTIVE' END, ' FOR ', "
			 "CASE polcmd WHEN 'r' THEN 'SELECT' WHEN 'a' THEN 'INSERT' WHEN 'w' THEN 'UPDATE' WHEN 'd' THEN 'DELETE' "
			 "ELSE 'ALL' END, ' TO ', (SELECT string_agg(coalesce(nullif(role, 0)::regrole::text, 'PUBLIC'), ', ') "
			 "FROM unnest(polroles) role), " POLICY_TEXT ")",
		 .stub =
			 "concat('ALTER POLICY ', identity, CASE WHEN polqual IS NOT NULL THEN ' USING (false)' END, "
			 "CASE WHEN polwithcheck IS NOT NULL THEN ' WITH CHECK (false)' END)",
		 .replace = "concat('ALTER POLICY ', identity, " POLICY_TEXT ")",
		 .trees = "polqual, polwithcheck"},
	[DEPENDENT_TRIGGER] =
		{"trigger", "pg_trigger o", OWNER_OF("tgrelid"),
		 .make = "concat(pg_get_triggerdef(o.oid), '; ALTER TABLE ' || tgrelid::regclass || "
				 "CASE tgenabled" ENABLING " || ' TRIGGER ' || quote_ident(tgname))",
		 .trees = "tgqual"},
	[DEPENDENT_PUBLICATION] =
		{"publication relation", "pg_publication_rel o JOIN pg_publication p ON p.oid = prpubid",
		 "pubowner",
		 .drop = "format('ALTER PUBLICATION %I DROP TABLE ONLY %s', pubname, prrelid::regclass)",
		 .make =
			 "concat(format('ALTER PUBLICATION %I ADD TABLE ONLY %s', pubname, prrelid::regclass), "
			 "(SELECT ' (' || string_agg(quote_ident(attname), ', ' ORDER BY attnum) || ')' FROM pg_attribute "
			 "WHERE attrelid = prrelid AND attnum = ANY (prattrs)), ' WHERE (' || pg_get_expr(prqual, prrelid) || ')')",
		 .trees = "prqual"},
	[DEPENDENT_DEFAULT] =
		{"default value", "pg_attrdef o JOIN pg_attribute ON (attrelid, attnum) = (adrelid, adnum)",
		 OWNER_OF("adrelid"),
		 .drop = "format('ALTER TABLE ONLY %s ALTER %I DROP DEFAULT', adrelid::regclass, attname)",
		 .make =
			 "format('ALTER TABLE ONLY %s ALTER %I SET DEFAULT %s', adrelid::regclass, attname, pg_get_expr(adbin, adrelid))",
		 .trees = "adbin"},
	[DEPENDENT_STATISTICS] =
		{"statistics object", "pg_statistic_ext o", "stxowner",
		 .make =
			 "concat(pg_get_statisticsobjdef(o.oid), '; ALTER STATISTICS ', identity, ' OWNER TO ', stxowner::regrole, "
			 "'; ALTER STATISTICS ' || identity || ' SET STATISTICS ' || nullif(stxstattarget, -1))",
		 .trees = "stxexprs"},
	[DEPENDENT_CONSTRAINT] =
		{"table constraint",
		 "pg_constraint o JOIN pg_class host ON host.oid = conrelid "
		 "LEFT JOIN pg_index ON indexrelid = conindid AND contype = 'x'",
		 "relowner",
		 .drop = "format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname)",
		 .make =
			 "format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(o.oid))",
		 .trial =
			 "CASE WHEN contype NOT IN ('c', 'f') THEN make WHEN relkind = 'r' THEN make || ' NOT VALID' END",
		 .trees = "conbin, indexprs, indpred"},

	/* A partitioned index is more than its one statement. */
	[DEPENDENT_INDEX] = {"index", "pg_class o JOIN pg_index ON indexrelid = o.oid", "relowner",
						 .make = "CASE relkind WHEN 'i' THEN pg_get_indexdef(o.oid) END",
						 .trees = "indexprs, indpred"},
};

DependentKind
kind_of_object(const ObjectAddress *address)
{
	const char *type = getObjectTypeDescription(address, true);

	for (size_t kind = DEPENDENT_COLUMN; type != NULL && kind < lengthof(recipes); kind++)
	{
		if (strcmp(strcmp(type, "procedure") == 0 ? "function" : type, recipes[kind].type) == 0)
			return (DependentKind) kind;
	}
	return DEPENDENT_OTHER;
}

List *
index_settings(Oid index, const char *schema, const char *table, const char *name)
{
	return ddl_query(
		"SELECT statement, NULL FROM (VALUES (%s, %s, %s)) names(host, index, bare), pg_index "
		"JOIN pg_class c ON c.oid = indexrelid LEFT JOIN pg_tablespace t ON t.oid = reltablespace, "
		"unnest(ARRAY['ALTER INDEX ' || index || ' SET' || %s, "
		"'ALTER INDEX ' || index || ' SET TABLESPACE ' || quote_ident(spcname), "
		"CASE WHEN indisclustered THEN 'ALTER TABLE ' || host || ' CLUSTER ON ' || bare END, "
		"CASE WHEN indisreplident THEN 'ALTER TABLE ' || host || ' REPLICA IDENTITY USING INDEX ' || bare END] "
		"|| ARRAY(SELECT concat('ALTER INDEX ', index, ' ALTER ', attnum, ' SET STATISTICS ', attstattarget) "
		"FROM pg_attribute WHERE attrelid = c.oid AND attstattarget >= 0)) statement "
		"WHERE indexrelid = %u AND statement IS NOT NULL",
		quote_literal_cstr(quote_qualified_identifier(schema, table)),
		quote_literal_cstr(quote_qualified_identifier(schema, name)),
		quote_literal_cstr(quote_identifier(name)), OPTIONS, index);
}

/*
 * The owner and the grants of a view or a function, each grant from its own grantor, and the
 * owner's first.  A new object may begin with default privileges, so those are revoked.
 */
static List *
privileges_of(const Recipe *recipe, const ObjectAddress *address)
{
	bool relation = address->classId == RelationRelationId;

	return ddl_query(
		"WITH defaults AS (SELECT (aclexplode(defaclacl)).grantee FROM pg_default_acl WHERE defaclobjtype = '%1$c'), "
		"object AS (SELECT %2$s AS owner, type, identity, CASE WHEN %3$s IS NOT NULL OR EXISTS (TABLE defaults) "
		"THEN coalesce(%3$s, acldefault('%1$c', %2$s)) END AS acl "
		"FROM %4$s, pg_identify_object(o.tableoid, o.oid, 0) WHERE o.oid = %5$u), "
		"acls(part, columns, acl) AS (SELECT 0, '', acl FROM object UNION ALL "
		"SELECT attnum, ' (' || quote_ident(attname) || ')', attacl FROM pg_attribute WHERE attrelid = %6$u) "
		"SELECT concat('ALTER ', upper(type), ' ', identity, ' OWNER TO ', owner::regrole), NULL::oid, -2, 0 FROM object "
		"UNION ALL SELECT concat('REVOKE ALL ON %7$s ', identity, ' FROM PUBLIC, ', owner::regrole, "
		"(SELECT string_agg(DISTINCT ', ' || nullif(grantee, 0)::regrole, '') FROM defaults)), NULL, -1, 0 "
		"FROM object WHERE acl IS NOT NULL "
		"UNION ALL SELECT concat('GRANT ', string_agg(privilege_type || columns, ', ' ORDER BY ordinality), ' ON %7$s ', identity, ' TO ', "
		"coalesce(nullif(grantee, 0)::regrole::text, 'PUBLIC'), CASE WHEN is_grantable THEN ' WITH GRANT OPTION' END), "
		"nullif(grantor, owner), CASE grantor WHEN owner THEN 0 ELSE part + 1 END, min(ordinality) FROM object, acls, aclexplode(acls.acl) WITH ORDINALITY "
		"GROUP BY identity, owner, part, grantor, grantee, is_grantable ORDER BY 3, 4, 1",
		relation ? 'r' : 'f', recipe->owner, recipe->acl, recipe->catalog, address->objectId,
		relation ? address->objectId : InvalidOid, relation ? "TABLE" : "ROUTINE");
}

/* "whole" is the object with its internal parts. */
static List *
settings_of(DependentKind kind, const ObjectAddress *address, const char *whole)
{
	List *settings = recipes[kind].acl != NULL ? privileges_of(&recipes[kind], address) : NIL;
	Oid index = kind == DEPENDENT_INDEX        ? address->objectId
				: kind == DEPENDENT_CONSTRAINT ? get_constraint_index(address->objectId)
											   : InvalidOid;

	if (OidIsValid(index))
		settings =
			index_settings(index, get_namespace_name(get_rel_namespace(index)),
						   get_rel_name(IndexGetRelation(index, false)), get_rel_name(index));

	/* This runs the query as the owner, whereas CREATE would run it as whoever types that. */
	if (kind == DEPENDENT_MATVIEW)
		settings = list_concat(
			settings, ddl_query("SELECT 'REFRESH MATERIALIZED VIEW ' || oid::regclass, NULL "
								"FROM pg_class WHERE oid = %u AND relispopulated",
								address->objectId));
	return list_concat(
		settings,
		ddl_query(
			"SELECT head || ' ' || " KEYWORD " || ' ' || identity || tail, NULL FROM ("
			"SELECT classoid, objoid, objsubid, 'COMMENT ON', ' IS ' || quote_literal(description) FROM pg_description "
			"UNION ALL SELECT classoid, objoid, objsubid, 'SECURITY LABEL FOR ' || quote_ident(provider) || ' ON', "
			"' IS ' || quote_literal(label) FROM pg_seclabel "
			"UNION ALL SELECT classid, objid, 0, 'ALTER', ' DEPENDS ON EXTENSION ' || quote_ident(extname) "
			"FROM pg_depend JOIN pg_extension e ON (refclassid, refobjid, deptype) = (e.tableoid, e.oid, 'x')"
			") remarks(class, object, part, head, tail), pg_identify_object(class, object, part) "
			"WHERE (class, object) IN (%s) AND type <> 'domain constraint' ORDER BY 1",
			whole));
}

static const char *
or_else(const char *expression, const char *otherwise)
{
	return expression != NULL ? expression : otherwise;
}

/*
 * Parsing a constant of a user's type can run a domain's check.  With our search_path, such a type
 * is printed with its schema.
 */
#define HAS_USERS_CONSTANT "make ~ '(?<!NULL)::(?!turboimage[.])(\"|\\w+[.])'"

Definition *
definition_read(DependentKind kind, const ObjectAddress *address)
{
	const Recipe *recipe = &recipes[kind];
	const char *whole =
		psprintf("VALUES (%1$u::oid, %2$u::oid) UNION SELECT classid, objid FROM pg_depend "
				 "WHERE (refclassid, refobjid, deptype) = (%1$u, %2$u, 'i')",
				 address->classId, address->objectId);
	Definition *definition;
	List *rows;
	char **row;

	if (kind == DEPENDENT_OTHER)
		return NULL;
	rows = ddl_query(
		"SELECT %s, %s, make, %s, %s, %s, %s, "
		"(SELECT format('pg_get_object_address(%%L, %%L, %%L)', a.type, object_names, object_args) "
		"FROM pg_identify_object_as_address(o.tableoid, o.oid, 0) a), "
		"ARRAY(SELECT pg_describe_object(refclassid, refobjid, 0) FROM pg_depend WHERE (classid, objid) IN (%s) "
		"AND refclassid IN ('pg_proc'::regclass, 'pg_operator'::regclass)), '(' || concat_ws(' ', %s) || ')', %s "
		"FROM %s, pg_identify_object(o.tableoid, o.oid, 0), LATERAL (SELECT %s OFFSET 0) m(make) "
		"WHERE o.oid = %u AND make IS NOT NULL %s",
		recipe->owner, or_else(recipe->drop, "'DROP ' || " KEYWORD " || ' ' || identity"),
		or_else(recipe->stub, "NULL"), or_else(recipe->replace, "NULL"),
		or_else(recipe->trial, "make"), HAS_USERS_CONSTANT, whole, or_else(recipe->trees, "NULL"),
		kind == DEPENDENT_FUNCTION ? "prosqlbody IS NOT NULL" : "false", recipe->catalog,
		recipe->make, address->objectId,
		kind == DEPENDENT_COLUMN ? psprintf("AND attnum = %d", address->objectSubId) : "");
	if (rows == NIL)
		return NULL;
	row = linitial(rows);
	definition = palloc(sizeof(Definition));
	*definition = (Definition){
		.owner = atooid(row[0]),
		.drop = row[1],
		.make = row[2],
		.stub = row[3],
		.replace = row[4],
		.trial = row[5],
		.runs_code = row[6][0] == 't' || kind == DEPENDENT_CONSTRAINT || kind == DEPENDENT_INDEX,
		.address = row[7],
		.callees = quote_literal_cstr(row[8]),
		.expressions = stringToNode(row[9]),
		.has_parsed_body = row[10][0] == 't',
		.settings = kind != DEPENDENT_COLUMN ? settings_of(kind, address, whole) : NIL};
	return definition;
}
