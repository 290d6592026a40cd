package io.rackweave.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.Channel;
import io.netty.channel.embedded.EmbeddedChannel;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LobbyTest {
    @Test
    void theOldestThatStillWaitsMakesRoom() {
        var lobby = new Lobby(2);
        List<EmbeddedChannel> channels =
                Stream.generate(EmbeddedChannel::new).limit(5).toList();
        lobby.enter(channels.get(0));
        lobby.leave(channels.get(0));
        lobby.enter(channels.get(1));
        lobby.enter(channels.get(2));
        var _ = channels.get(2).close();
        lobby.enter(channels.get(3));
        assertThat(channels).extracting(Channel::isOpen).containsExactly(true, true, false, true, true);
        lobby.enter(channels.get(4));
        assertThat(channels).extracting(Channel::isOpen).containsExactly(true, false, false, true, true);
    }
}
