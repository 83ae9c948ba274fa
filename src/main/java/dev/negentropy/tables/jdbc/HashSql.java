package dev.negentropy.tables.jdbc;

import dev.negentropy.tables.Column;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** How an engine hashes rows itself. Each expression is a signed 64-bit integer, and never NULL. */
public enum HashSql {
    POSTGRESQL {
        @Override
        String keyHash(List<String> values, List<Column> columns) {
            return "hashtextextended("
                    + (values.size() == 1 ? "concat(%s)" : "ROW(%s)::text").formatted(String.join(", ", values))
                    + " COLLATE \"C\", 0)";
        }

        /** A row's text tells NULL from empty text. In UTF-8, equal bytes are equal characters in any two databases. */
        @Override
        String rowHash(List<String> values, List<Column> columns, String salt) {
            return "('x' || left(md5(convert_to('%s' || ROW(%s)::text, 'UTF8')), 16))::bit(64)::bigint"
                    .formatted(salt, String.join(", ", values));
        }

        @Override
        String isIn(String expression, String numbers) {
            return expression + " = ANY ('{" + numbers + "}'::bigint[])";
        }
    },

    MARIADB {
        @Override
        String keyHash(List<String> values, List<Column> columns) {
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
            return "CAST(CONV(LEFT(MD5(CONCAT_WS(',', '%s', %s)), 16), 16, -10) AS SIGNED)".formatted(salt, cells);
        }

        @Override
        String isIn(String expression, String numbers) {
            return expression + " IN (" + numbers + ")";
        }
    };

    /** Takes the expressions that select the columns. This hash only groups rows, so it may be weak. */
    abstract String keyHash(List<String> values, List<Column> columns);

    abstract String rowHash(List<String> values, List<Column> columns, String salt);

    abstract String isIn(String expression, String numbers);
}
