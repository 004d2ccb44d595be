BEGIN TRANSACTION;
CREATE TABLE environments (id INTEGER PRIMARY KEY, content TEXT NOT NULL UNIQUE);
INSERT INTO "environments" VALUES(1,'{"machine": {"host": "host", "cpu": "AMD EPYC", "cores": 2, "memory": 25276178432, "system": "Linux"}, "versions": {"python": "3.11.7", "cdgp": "0.1.0", "numpy": "2.4.6", "numba": "0.68.1"}, "lineage": ["bpb-prev"]}');
INSERT INTO "environments" VALUES(2,'{"machine": {"host": "host", "cpu": "AMD EPYC", "cores": 2, "memory": 25276178432, "system": "Linux"}, "versions": {"python": "3.11.7", "cdgp": "0.1.0", "numpy": "2.4.6", "ortools": "9.15.6755"}, "lineage": ["cpsat"]}');
CREATE TABLE instances (
        key TEXT PRIMARY KEY, name TEXT NOT NULL, problem TEXT NOT NULL, content TEXT NOT NULL,
        known TEXT, requested INTEGER NOT NULL
    , known_lower INTEGER, known_upper INTEGER, folder TEXT, certified TEXT);
INSERT INTO "instances" VALUES('9a3167cd3eef48d2819020330caee548919b83f0f1dc3eca90e083303182cd9b','path-5-3-5.col','mingeq','{
  "format": "cdgp-instance",
  "version": 1,
  "problem": "mingeq",
  "vertices": [1, 2, 3, 4],
  "edges": [[1, 2, 5], [2, 3, 3], [3, 4, 5]]
}
',NULL,1,NULL,NULL,'small','6');
CREATE TABLE runs (
        key TEXT PRIMARY KEY, instance TEXT NOT NULL REFERENCES instances, solver TEXT NOT NULL,
        seed INTEGER NOT NULL, time_limit REAL NOT NULL, threads INTEGER NOT NULL, options TEXT NOT NULL,
        memory_limit INTEGER, result TEXT NOT NULL, peak_memory INTEGER,
        environment INTEGER NOT NULL REFERENCES environments,
        finished TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP, requested INTEGER NOT NULL, position INTEGER NOT NULL
    );
INSERT INTO "runs" VALUES('6f334e6c810e5d1cd212e6f1ae11ada656069968a694f1c1d4423b1cbc20c397','9a3167cd3eef48d2819020330caee548919b83f0f1dc3eca90e083303182cd9b','bpb-prev',0,60.0,1,'{}',NULL,'{"format": "cdgp-result", "version": 1, "problem": "mingeq", "solver": "bpb-prev", "status": "feasible", "stop": "exhausted", "span": 8, "lower_bound": null, "seconds": 0.002084818000184896, "setup_seconds": 1.1058720609999, "cpu_seconds": 0.0018339999999998913, "message": "", "stats": {"nodes": 21, "prunes": 0, "bounds": 6, "exhausted": true, "solutions": 3, "first_solution_seconds": 0.0013606410002466873}, "evidence": null, "colors": {"1": 1, "2": 6, "3": 3, "4": 8}, "rejected": null, "history": [[0.001442, null, 9], [0.001838, null, 8]], "log": ""}',164564992,1,'2026-12-20 20:40:05',1,0);
INSERT INTO "runs" VALUES('e22f7bc8866c2a588bf8374c2c915c9c6517a2a66b7df3f5b7da1b6efbdbf7df','9a3167cd3eef48d2819020330caee548919b83f0f1dc3eca90e083303182cd9b','cpsat',0,60.0,1,'{}',NULL,'{"format": "cdgp-result", "version": 1, "problem": "mingeq", "solver": "cpsat", "status": "optimal", "stop": "proven", "span": 6, "lower_bound": 6, "seconds": 0.009039385000505717, "setup_seconds": 0.5043216120002398, "cpu_seconds": 0.009236000000000022, "message": "", "stats": {"conflicts": 0, "branches": 10, "workers": 1}, "evidence": null, "colors": {"1": 6, "2": 1, "3": 6, "4": 1}, "rejected": null, "history": [[0.001369, null, 9], [0.007513, 6, 9], [0.008621, 6, 6]], "log": ""}',105320448,2,'2026-12-20 20:40:06',1,1);
COMMIT;
PRAGMA application_id = 1667524464;
PRAGMA user_version = 2;
