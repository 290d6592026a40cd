package io.rackweave.server.admin;

import io.rackweave.server.proto.SentBytes;
import io.rackweave.server.proto.TrafficReport;
import io.rackweave.server.proto.TrafficRequest;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Method;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.PeerException;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Traffic;
import io.rackweave.transport.Traffic.Sent;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.Locale;
import java.util.TreeMap;

/** {@code GET /admin/v1/traffic}: the bytes that live nodes have sent each other since they started. */
public record TrafficRoute(Transport transport, ClusterHealth health) implements AdminRoute.Handler {
    private static final Method<TrafficRequest, TrafficReport> REPORT =
            new Method<>("admin.traffic", TrafficRequest.parser(), TrafficReport.parser());
    private static final Duration PATIENCE = Duration.ofSeconds(5);

    public static void serveOn(Transport transport, Traffic traffic) {
        transport.serve(REPORT, (_, _) -> {
            var report = TrafficReport.newBuilder();
            for (Purpose purpose : Purpose.values()) {
                Sent sent = traffic.sent(purpose);
                report.putByPurpose(
                        purpose.name().toLowerCase(Locale.ROOT),
                        SentBytes.newBuilder()
                                .setCrossRack(sent.crossRack())
                                .setInRack(sent.inRack())
                                .build());
            }
            return Parcel.of(report.build());
        });
    }

    @Override
    public AdminResponse handle(AdminRequest request) throws IOException {
        var calls = health.topology().knownIds().stream()
                .filter(health.detector()::isUp)
                .map(node -> transport.call(
                        node, REPORT, Purpose.CONTROL, Parcel.of(TrafficRequest.getDefaultInstance()), PATIENCE))
                .toList();
        var total = new TreeMap<String, Sent>();
        for (var call : calls) {
            try (Parcel<TrafficReport> reply = Futures.await(call)) {
                reply.message()
                        .getByPurposeMap()
                        .forEach((purpose, sent) ->
                                total.merge(purpose, new Sent(sent.getCrossRack(), sent.getInRack()), Sent::plus));
            } catch (PeerException e) {
                // It has just gone down, and only live nodes count.
                health.detector().suspect(e.peer());
            }
        }
        return AdminResponse.ok(total);
    }
}
