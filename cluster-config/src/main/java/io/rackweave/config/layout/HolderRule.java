package io.rackweave.config.layout;

import static io.rackweave.config.layout.Layout.VACANT;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * What gives a repeated stripe its tolerance. A chunk's ρ holders are in different racks, so any ρ - 1 racks may fail.
 * Any j chunks, up to parity + 1 of them, lie on at least ρ + j - 1 nodes, so any ρ + parity - 1 nodes may fail.
 */
final class HolderRule implements LayoutRule {
    /** One stripe, whose chunks are consecutive blocks. No node holds more than {@code load} of them. */
    record Shape(int chunks, int parity, int repetition, int load) {}

    private record Span(int first, int end, Shape shape) {}

    private final Site site;
    private final List<Span> spanOfBlock = new ArrayList<>();

    HolderRule(Site site, List<Shape> stripes) {
        this.site = site;
        for (Shape shape : stripes) {
            var span = new Span(spanOfBlock.size(), spanOfBlock.size() + shape.chunks, shape);
            while (spanOfBlock.size() < span.end) spanOfBlock.add(span);
        }
    }

    @Override
    public boolean admits(int[][] holders, int block, int node) {
        Span stripe = spanOfBlock.get(block);
        int placed = 0;
        for (int holder : holders[block]) {
            if (holder != VACANT && site.rackOf(holder) == site.rackOf(node)) return false;
            placed += holder == VACANT ? 0 : 1;
        }
        int load = 0;
        for (int chunk = stripe.first; chunk < stripe.end; chunk++) {
            load += Layout.placeOf(node, holders[chunk]) < 0 ? 0 : 1;
        }
        if (load >= stripe.shape.load) return false;
        // Only a chunk's last copy decides whether it crowds others.
        if (placed + 1 < stripe.shape.repetition) return true;
        int[] nodes = holders[block].clone();
        nodes[Layout.placeOf(VACANT, nodes)] = node;
        return !isCrowded(holders, stripe, nodes, 0);
    }

    /**
     * Whether these nodes, or a wider set grown from them a chunk at a time, have every copy of too many chunks. The
     * chunk being placed is one of them. A crowd that falls into parts has a crowded part, so only neighbours are added.
     */
    private static boolean isCrowded(int[][] holders, Span stripe, int[] nodes, long tried) {
        int repetition = stripe.shape.repetition;
        int within = 1;
        for (int chunk = stripe.first; chunk < stripe.end; chunk++) {
            int shared = shared(holders[chunk], nodes, repetition);
            long bit = 1L << (chunk - stripe.first);
            if (shared == repetition) {
                within++;
            } else if (shared > 0 && (tried & bit) == 0 && nodes.length - shared < stripe.shape.parity) {
                tried |= bit;
                if (isCrowded(holders, stripe, union(nodes, holders[chunk], repetition - shared), tried)) return true;
            }
        }
        return nodes.length < repetition + Math.min(within, stripe.shape.parity + 1) - 1;
    }

    /** How many of a chunk's holders are among the nodes. A chunk that lacks a copy counts for nothing yet. */
    private static int shared(int[] copies, int[] nodes, int repetition) {
        if (copies.length < repetition || Layout.placeOf(VACANT, copies) >= 0) return 0;
        int shared = 0;
        for (int node : copies) shared += Layout.placeOf(node, nodes) < 0 ? 0 : 1;
        return shared;
    }

    private static int[] union(int[] nodes, int[] copies, int added) {
        int[] union = Arrays.copyOf(nodes, nodes.length + added);
        int next = nodes.length;
        for (int node : copies) {
            if (Layout.placeOf(node, nodes) < 0) union[next++] = node;
        }
        return union;
    }
}
