# Build this in the unpacked archive: docker build -t rackweave .
FROM eclipse-temurin:25-jdk
RUN useradd --system --uid 9000 --home-dir /var/lib/rackweave rackweave \
    && install -d -o rackweave -m 700 /var/lib/rackweave
COPY lib /opt/rackweave/lib
COPY bin /opt/rackweave/bin
ENV PATH=/opt/rackweave/bin:$PATH
USER 9000
WORKDIR /var/lib/rackweave
# S3, admin, peers and Raft.
EXPOSE 9000 9001 9002 9003
ENTRYPOINT ["rackweave"]
CMD ["--help"]
