package io.rackweave.ec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LocallyRepairableCodeTest {
    private static final List<Integer> BY_RACK = List.of(0, 0, 0, 1, 1, 1, 2, 2, 2);
    private static final List<Integer> PARITY_SPREAD = List.of(0, 0, 1, 1, 2, 2, 0, 1, 2);

    @Test
    void everyChunkFollowsFromItsOwnGroup() {
        for (List<Integer> groups : List.of(BY_RACK, PARITY_SPREAD)) {
            Code code = Code.locallyRepairable(6, 3, 1, groups);
            assertThat(code.localGroups()).hasSize(3).allSatisfy(group -> {
                assertThat(group).hasSize(4);
                for (int lost : group) {
                    int[] rest = group.stream()
                            .mapToInt(chunk -> chunk)
                            .filter(chunk -> chunk != lost)
                            .toArray();
                    assertThat(code.solve(rest, new int[] {lost})).isPresent();
                }
            });
        }
    }

    @Test
    void twoLocalParitiesMendAnyTwoOfAGroup() {
        Code code = Code.locallyRepairable(6, 3, 2, PARITY_SPREAD);
        for (List<Integer> group : code.localGroups()) {
            for (int first : group) {
                for (int second : group) {
                    int[] rest = group.stream()
                            .mapToInt(chunk -> chunk)
                            .filter(chunk -> chunk != first && chunk != second)
                            .toArray();
                    assertThat(code.solve(rest, new int[] {first, second})).isPresent();
                }
            }
        }
    }

    @Test
    void survivesItsParityPlusItsLocalParity() {
        assertThat(chunksSurvived(Code.cauchy(6, 3))).isEqualTo(3);
        assertThat(chunksSurvived(Code.locallyRepairable(6, 3, 1, BY_RACK))).isBetween(4, 5);
        assertThat(chunksSurvived(Code.locallyRepairable(6, 3, 1, PARITY_SPREAD)))
                .isBetween(4, 5);
        assertThat(chunksSurvived(Code.locallyRepairable(4, 2, 2, List.of(0, 0, 0, 1, 1, 1))))
                .isGreaterThanOrEqualTo(4);
        assertThat(chunksSurvived(Code.locallyRepairable(8, 2, 1, List.of(0, 0, 0, 0, 0, 1, 1, 1, 1, 1))))
                .isEqualTo(3);
        assertThat(chunksSurvived(Code.locallyRepairable(4, 0, 1, List.of(0, 0, 1, 1))))
                .isEqualTo(1);
    }

    @Test
    void survivesOneWholeGroupAndNotTwo() {
        Code code = Code.locallyRepairable(6, 3, 1, BY_RACK);
        List<BitSet> racks = code.localGroups().stream()
                .map(LocallyRepairableCodeTest::setOf)
                .toList();
        assertThat(Erasures.survived(code, racks, -1)).isEqualTo(1);
        assertThat(Erasures.survived(code, racks.subList(0, 2), -1)).isZero();
        assertThat(Erasures.survived(code, racks.subList(0, 1), -1)).isEqualTo(-1);
    }

    @Test
    void keepsTheStoredMatrix() {
        Code code = Code.locallyRepairable(6, 3, 1, BY_RACK);
        assertThat(code.generator().selectRows(IntStream.range(0, 9).toArray()))
                .isEqualTo(Code.cauchy(6, 3).generator());
        assertThat(code.generator().selectRows(9, 10, 11).toString())
                .isEqualTo("[[185, 185, 229, 0, 0, 0], [0, 0, 0, 229, 67, 67], [62, 74, 162, 210, 251, 225]]");
    }

    @Test
    void refusesGroupsThatDoNotCoverTheChunks() {
        assertThatIllegalArgumentException().isThrownBy(() -> Code.locallyRepairable(2, 1, 1, List.of(0, 0)));
        assertThatIllegalArgumentException().isThrownBy(() -> Code.locallyRepairable(2, 1, 1, List.of(0, 0, 2)));
    }

    private static int chunksSurvived(Code code) {
        return Erasures.survived(
                code,
                IntStream.range(0, code.chunks())
                        .mapToObj(chunk -> setOf(List.of(chunk)))
                        .toList(),
                -1);
    }

    private static BitSet setOf(List<Integer> chunks) {
        var set = new BitSet();
        chunks.forEach(set::set);
        return set;
    }
}
