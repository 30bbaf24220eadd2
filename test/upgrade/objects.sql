-- Describes the extension's objects without any OID, so that two databases can be compared.

SELECT extversion, extrelocatable, extconfig::regclass[], extcondition, obj_description(oid, 'pg_extension')
FROM pg_extension WHERE extname = 'pmr';

CREATE TEMP VIEW members AS
SELECT classid, objid, pg_describe_object(classid, objid, 0) AS name
FROM pg_depend WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'pmr');

SELECT name, obj_description(objid, classid::regclass::name) FROM members ORDER BY name;

-- A function's definition includes its cost, rows, support function, volatility and parallel safety.
SELECT pg_get_functiondef(oid), proacl
FROM members JOIN pg_proc ON (classid, objid) = (tableoid, oid) ORDER BY name;

SELECT name, oprresult::regtype, oprcode::regprocedure, oprcom::regoperator, oprnegate::regoperator, oprrest, oprjoin,
       oprcanmerge, oprcanhash
FROM members JOIN pg_operator ON (classid, objid) = (tableoid, oid) ORDER BY name;

SELECT name, to_jsonb(t) - '{oid, typnamespace, typowner, typrelid, typelem, typarray, typbasetype}'::text[],
       typelem::regtype, typarray::regtype, typbasetype::regtype,
       ARRAY(SELECT attname || ' ' || format_type(atttypid, atttypmod) FROM pg_attribute
             WHERE attrelid = typrelid AND NOT attisdropped ORDER BY attnum)
FROM members JOIN pg_type t ON (classid, objid) = (tableoid, oid) ORDER BY name;

SELECT name, castfunc::regprocedure, castcontext, castmethod
FROM members JOIN pg_cast ON (classid, objid) = (tableoid, oid) ORDER BY name;

SELECT name, amhandler, amtype FROM members JOIN pg_am ON (classid, objid) = (tableoid, oid) ORDER BY name;

SELECT name, pg_describe_object('pg_opfamily'::regclass, opcfamily, 0), opcintype::regtype, opckeytype::regtype, opcdefault,
       amvalidate(oid)
FROM members JOIN pg_opclass ON (classid, objid) = (tableoid, oid) ORDER BY name;

-- An update can add a member only to the family, where a fresh script may add it to the class.
-- That changes nothing but the member's dependencies, which are left out.
SELECT name, amopstrategy, amoplefttype::regtype, amoprighttype::regtype, amopopr::regoperator, amoppurpose,
       (SELECT opfname FROM pg_opfamily WHERE oid = amopsortfamily)
FROM members JOIN pg_amop ON (classid, objid) = ('pg_opfamily'::regclass, amopfamily)
ORDER BY name, amopstrategy, amopopr::regoperator::text;

SELECT name, amprocnum, amproclefttype::regtype, amprocrighttype::regtype, amproc::regprocedure
FROM members JOIN pg_amproc ON (classid, objid) = ('pg_opfamily'::regclass, amprocfamily)
ORDER BY name, amprocnum, amproclefttype::regtype::text, amprocrighttype::regtype::text;
