package dev.negentropy.tables.jdbc;

import dev.negentropy.tables.Column;
import java.util.List;

/**
 * What a database's catalog says of a table.
 *
 * @param sqlName quoted, to stand in a statement
 * @param primaryKey the normalized names of its columns
 * @param estimatedRows 0 if there are no statistics
 * @param transactional whether its writes can be rolled back
 */
record TableDefinition(
        String sqlName, List<Column> columns, List<String> primaryKey, long estimatedRows, boolean transactional) {}
