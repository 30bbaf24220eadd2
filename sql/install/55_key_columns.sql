-- Key columns. Each type is hashed by its own default hash class, so these need only the equality.
CREATE OPERATOR FAMILY pmr_key_ops USING pmr;
COMMENT ON OPERATOR FAMILY pmr_key_ops USING pmr IS 'key columns, compared for equality';

DO $$
DECLARE
    type text;
    has_equality boolean;
BEGIN
    -- The last three cannot be key columns. With a class, they get as far as pmr's own error message.
    FOREACH type IN ARRAY '{int2, int4, int8, numeric, float4, float8, oid, text, bpchar, bytea, uuid, bool, date, time,
                            timestamp, timestamptz, interval, inet, macaddr, anyenum, json, xml, point}'::text[] LOOP
        has_equality := type NOT IN ('json', 'xml', 'point');
        EXECUTE pg_catalog.format(
            'CREATE OPERATOR CLASS pmr_%1$s_ops DEFAULT FOR TYPE pg_catalog.%1$I USING pmr FAMILY pmr_key_ops AS '
            || CASE WHEN has_equality THEN 'OPERATOR 1 pg_catalog.=, ' ELSE '' END
            || 'FUNCTION 1 pmr_spgist_config(internal, internal)', type);
        EXECUTE pg_catalog.format('COMMENT ON OPERATOR CLASS pmr_%s_ops USING pmr IS %L', type,
                                  CASE WHEN has_equality THEN 'a key column' ELSE 'internal: explains why this is no key column' END);
    END LOOP;
END $$;

CREATE OPERATOR CLASS pmr_key_ops FOR TYPE anyelement USING pmr FAMILY pmr_key_ops AS
    FUNCTION 1 pmr_spgist_config(internal, internal);
COMMENT ON OPERATOR CLASS pmr_key_ops USING pmr IS 'a key column of any other type that can be hashed';

ALTER OPERATOR FAMILY pmr_key_ops USING pmr ADD
    OPERATOR 1 = (int2, int4),
    OPERATOR 1 = (int2, int8),
    OPERATOR 1 = (int4, int2),
    OPERATOR 1 = (int4, int8),
    OPERATOR 1 = (int8, int2),
    OPERATOR 1 = (int8, int4);
