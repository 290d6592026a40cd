package io.rackweave.fuzz;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicContainer.dynamicContainer;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import io.rackweave.testing.Checkout;
import io.rackweave.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicContainer;
import org.junit.jupiter.api.TestFactory;

/** Replays the checked-in inputs. Those named {@code good-} must be taken, and all others refused. */
class CorpusTest {
    private final Path corpus = Checkout.root().resolve("integration-tests/corpus");

    @TestFactory
    Stream<DynamicContainer> everyInputKeepsItsTargetsProperties() {
        List<Path> inputs = Trees.files(corpus);
        assertThat(inputs).isNotEmpty();
        return inputs.stream()
                .map(Path::getParent)
                .distinct()
                .map(target -> dynamicContainer(
                        target.toString(),
                        inputs.stream()
                                .filter(input -> input.startsWith(target))
                                .map(input -> dynamicTest(input.toString(), () -> replay(input)))));
    }

    private void replay(Path input) throws IOException {
        try (var target = new FuzzTarget(input.getParent().toString())) {
            assertThat(target.accepts(Files.readAllBytes(corpus.resolve(input))))
                    .isEqualTo(input.getFileName().toString().startsWith("good-"));
        }
    }
}
