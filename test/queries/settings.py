"""The planner settings under which a query runs."""

from draft import Draft

# A setting, the value that differs from its default, and how often it gets that value.
VARIED = (
    ("enable_seqscan", "off", 0.5),
    ("enable_indexscan", "off", 0.15),
    ("enable_bitmapscan", "off", 0.25),
    ("enable_nestloop", "off", 0.35),
    ("enable_hashjoin", "off", 0.3),
    ("enable_mergejoin", "off", 0.3),
    ("enable_material", "off", 0.15),
    ("enable_memoize", "off", 0.15),
    ("enable_sort", "off", 0.25),
    ("enable_partitionwise_join", "on", 0.3),
    ("enable_partitionwise_aggregate", "on", 0.2),
    ("join_collapse_limit", "1", 0.1),
    ("random_page_cost", "1", 0.3),
    ("work_mem", "64kB", 0.3),
    ("pmr.enable_tree_join", "off", 0.25),
    ("pmr.enable_probe_join", "off", 0.3),
    ("pmr.enable_postgis_paths", "off", 0.07),
    ("pmr.enable_simd", "off", 0.1),
)

FREE_WORKERS = {
    "parallel_setup_cost": "0",
    "parallel_tuple_cost": "0",
    "min_parallel_table_scan_size": "0",
    "min_parallel_index_scan_size": "0",
}

# Starting a worker takes longer than most queries do, so few get any.
PARALLEL_SHARE = 0.05

# The oracle for a disagreement: PostGIS on every row.
PLAIN_SCAN = {"enable_seqscan": "on", "enable_indexscan": "off", "enable_bitmapscan": "off", "enable_sort": "on"}


def draw_parallel_settings(d: Draft) -> dict[str, str]:
    """Further settings for pmr's twin. They cannot change the right answer, so GiST's is spared them."""
    # A Gather on the inner side of a loop starts its workers for each outer row. Keep such loops few and short.
    if not (d.parallel or (d.chance(PARALLEL_SHARE) and not any(table.large for table in d.tables))):
        return {}
    settings = FREE_WORKERS | {"enable_material": "on", "max_parallel_workers_per_gather": d.one_of("1", "1", "2")}
    if d.chance(0.3):
        settings["parallel_leader_participation"] = "off"
    if d.chance(0.2):
        # PostgreSQL 16 renamed this. A server is sent only the settings that it has.
        settings |= {"force_parallel_mode": "on", "debug_parallel_query": "on"}
    return settings


def draw_settings(d: Draft, sql: str) -> tuple[dict[str, str], dict[str, str]]:
    """The settings of GiST's twin and of pmr's. Those that the query's form asked for take precedence."""
    shared = {name: value for name, value, probability in VARIED if d.chance(probability)} | d.settings
    if "<~>" in sql:
        # PostgreSQL's own index scan measures a row before its filter runs, and GiST has no such scan to compare with.
        shared.pop("pmr.enable_postgis_paths", None)
    return shared | (PLAIN_SCAN if d.plain_oracle else {}), shared | draw_parallel_settings(d)
