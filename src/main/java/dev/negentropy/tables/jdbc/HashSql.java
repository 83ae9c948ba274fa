package dev.negentropy.tables.jdbc;

import dev.negentropy.tables.Column;
import dev.negentropy.tables.ColumnType;
import java.util.List;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** How an engine hashes rows itself. Each expression is a signed 64-bit integer, and never NULL. */
public enum HashSql {
    POSTGRESQL {
        @Override
        String keyHash(List<String> values, List<Column> columns, boolean isPrimaryKey) {
            // An integer stands for itself, so that its index can find the rows that differ.
            if (values.size() == 1 && columns.get(0).type() == ColumnType.INTEGER) {
                return (isPrimaryKey ? "%s::int8" : "coalesce(%s::int8, 0)").formatted(values.get(0));
            }
            return "hashtextextended(concat_ws(',', " + String.join(", ", values) + ") COLLATE \"C\", 0)";
        }

        /** It is a bigint too, since a list of another type would be searched from start to end for each row. */
        @Override
        String spread(String keyHash) {
            return "hashint8extended(" + keyHash + ", 0)";
        }

        /** A row's binary form is quicker to make than its text. It names each value's type, so types are made alike. */
        @Override
        String rowHash(List<String> values, List<Column> columns, String salt) {
            String cells = IntStream.range(0, values.size())
                    .mapToObj(i -> inCommonType(columns.get(i).type()).formatted(values.get(i)))
                    .collect(Collectors.joining(", "));
            return "('x' || encode(substr(sha256(record_send(ROW('%s'::bytea, %s))), 1, 8), 'hex'))::bit(64)::bigint"
                    .formatted(salt, cells);
        }

        /** Text goes as UTF-8, since in two encodings equal bytes are different characters. */
        private static String inCommonType(ColumnType type) {
            return switch (type) {
                case UNTYPED, TEXT, JSON -> "convert_to(%s::text, 'UTF8')";
                case OTHER -> "convert_to(ROW(%s)::text, 'UTF8')";
                case INTEGER -> "%s::int8";
                case DECIMAL -> "%s::numeric";
                case FLOAT -> "%s::float4";
                case DOUBLE -> "%s::float8";
                case BOOLEAN -> "%s::bool";
                case DATE -> "%s::date";
                case TIMESTAMP -> "%s::timestamptz";
                case TIME -> "%s::time";
                case BYTES -> "%s::bytea";
                case UUID -> "%s::uuid";
            };
        }

        @Override
        String isIn(String expression, String numbers) {
            return expression + " = ANY ('{" + numbers + "}'::bigint[])";
        }
    },

    MARIADB {
        @Override
        String keyHash(List<String> values, List<Column> columns, boolean isPrimaryKey) {
            return rowHash(values, columns, "");
        }

        /** Long values are hashed alone first, since a concatenation that exceeds max_allowed_packet is NULL. */
        @Override
        String rowHash(List<String> values, List<Column> columns, String salt) {
            String cells = IntStream.range(0, values.size())
                    .mapToObj(i -> switch (columns.get(i).type()) {
                        case TEXT, JSON -> "SHA2(CONVERT(" + values.get(i) + " USING utf8mb4), 256)";
                        case BYTES, OTHER -> "SHA2(" + values.get(i) + ", 256)";
                        default -> "CAST(" + values.get(i) + " AS CHAR)";
                    })
                    .map(cell -> "IFNULL(" + cell + ", '')")
                    .collect(Collectors.joining(", "));
            return "CAST(CONV(LEFT(SHA2(CONCAT_WS(',', '%s', %s), 256), 16), 16, -10) AS SIGNED)"
                    .formatted(salt, cells);
        }

        @Override
        String isIn(String expression, String numbers) {
            return expression + " IN (" + numbers + ")";
        }
    };

    /** Takes the expressions that select the columns. This hash only groups rows, so it may be weak. */
    abstract String keyHash(List<String> values, List<Column> columns, boolean isPrimaryKey);

    /** Returns an expression of a key's hash whose low bits are evenly distributed. */
    String spread(String keyHash) {
        return keyHash;
    }

    abstract String rowHash(List<String> values, List<Column> columns, String salt);

    abstract String isIn(String expression, String numbers);
}
