package dev.negentropy.cli.sides;

import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.sync.side.Side;
import java.io.InputStream;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Path;
import java.util.Map;

/** Opens files as the command line does, for tests of the engine. */
public final class FileSides {

    private FileSides() {}

    public static Side open(Path file) {
        PrintWriter nowhere = new PrintWriter(Writer.nullWriter());
        return new FileInput(new Terminal(InputStream.nullInputStream(), nowhere, nowhere, Map.of(), false))
                .records(new FileName(file.toString()));
    }
}
