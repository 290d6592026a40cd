package io.rackweave.server.metrics;

import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.model.snapshots.ClassicHistogramBuckets;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.CounterSnapshot.CounterDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot.GaugeDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot.HistogramDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import io.rackweave.server.admin.AdminResponse;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/**
 * One answer to Prometheus, as it is put together. There is no registry, and only this class uses the client library, so
 * a node that is never scraped never loads it.
 */
public final class Scrape {
    /** Something that has figures to give. */
    @FunctionalInterface
    public interface Source {
        void addTo(Scrape scrape);
    }

    /** Takes a metric's series, each with its own labels as pairs of a name and a value. */
    @FunctionalInterface
    public interface Series<T> {
        void add(T value, String... labels);
    }

    private final Labels common;
    private final List<Supplier<MetricSnapshot>> metrics = new ArrayList<>();

    private Scrape(Labels common) {
        this.common = common;
    }

    /** Every series gets the {@code labels}. */
    public static AdminResponse answer(List<Source> sources, String... labels) throws IOException {
        var scrape = new Scrape(Labels.of(labels));
        sources.forEach(source -> source.addTo(scrape));
        var text = new ByteArrayOutputStream();
        PrometheusTextFormatWriter.create()
                .write(
                        text,
                        new MetricSnapshots(
                                scrape.metrics.stream().map(Supplier::get).toList()));
        return AdminResponse.ok(new AdminResponse.Raw(PrometheusTextFormatWriter.CONTENT_TYPE, text.toByteArray()));
    }

    public Series<Number> gauge(String name, String help) {
        var gauge = GaugeSnapshot.builder().name(name).help(help);
        metrics.add(gauge::build);
        return (value, labels) -> gauge.dataPoint(GaugeDataPointSnapshot.builder()
                .labels(common.merge(Labels.of(labels)))
                .value(value.doubleValue())
                .build());
    }

    /** A gauge that is 1 or 0. */
    public void flag(String name, String help, boolean value) {
        gauge(name, help).add(value ? 1 : 0);
    }

    /** The name is given without the {@code _total} that it gets. */
    public Series<Number> counter(String name, String help) {
        var counter = CounterSnapshot.builder().name(name).help(help);
        metrics.add(counter::build);
        return (value, labels) -> counter.dataPoint(CounterDataPointSnapshot.builder()
                .labels(common.merge(Labels.of(labels)))
                .value(value.doubleValue())
                .build());
    }

    Series<Timings> histogram(String name, String help) {
        var histogram = HistogramSnapshot.builder().name(name).help(help);
        metrics.add(histogram::build);
        return (timings, labels) -> histogram.dataPoint(HistogramDataPointSnapshot.builder()
                .labels(common.merge(Labels.of(labels)))
                .classicHistogramBuckets(ClassicHistogramBuckets.of(Timings.BOUNDS_SECONDS, timings.counts()))
                .sum(timings.sumSeconds())
                .build());
    }
}
