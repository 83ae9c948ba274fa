import { DatabaseSync } from 'node:sqlite';

/** Opens an empty database in memory as an Evolu SqliteDriver. Node's own SQLite needs nothing to be built. */
export function openDriver() {
  const database = new DatabaseSync(':memory:');
  const prepared = new Map();
  return {
    exec({ sql, parameters }) {
      if (!prepared.has(sql)) prepared.set(sql, database.prepare(sql));
      const statement = prepared.get(sql);
      return statement.columns().length > 0
        ? { rows: statement.all(...parameters).map((row) => ({ ...row })), changes: 0 }
        : { rows: [], changes: Number(statement.run(...parameters).changes) };
    },
    [Symbol.dispose]: () => database.close(),
  };
}
