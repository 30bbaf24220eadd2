
-- The statements that replace a database's GiST and SP-GiST indexes.

CREATE FUNCTION pmr_replacements(estimate boolean DEFAULT true)
RETURNS TABLE (index regclass, relation regclass, size bigint, estimated_size bigint, statement text, reason text, caution text)
AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE STRICT PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION pmr_replacements(boolean) IS 'the pmr equivalent of each spatial GiST or SP-GiST index';
