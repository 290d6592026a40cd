# Sourced by ./rackweave and by the archive's bin/rackweave, after jdk.sh has set JAVA_HOME.

# launch JVM_OPTIONS_FILE JAR_DIRECTORY ARGUMENT...: becomes the JVM. RACKWEAVE_JAVA_OPTS adds flags, which win.
launch() {
  local options=$1 lib=$2 serves= argument
  local flags=(-Xms32m -Xmx1g -XX:+ExitOnOutOfMemoryError -XX:-UsePerfData)
  shift 2
  case "${1:-}" in node | dev) serves=yes ;; esac
  for argument; do
    case "$argument" in -h | --help | -V | --version) serves= ;; esac
  done
  set -f
  if [ -n "$serves" ]; then
    # The compiler and RocksDB free much memory that the C library would keep.
    flags+=("@$options" -XX:TrimNativeHeapInterval=10000 -Dio.netty.leakDetection.level=disabled)
    # The JVM would warn where the kernel has them switched off.
    if grep -qs -e '\[always]' -e '\[madvise]' /sys/kernel/mm/transparent_hugepage/enabled; then
      flags+=(-XX:+UseTransparentHugePages)
    fi
  else
    # Only a server codes, and the JVM warns of the Vector API's module at every start.
    flags+=($(grep -v -e '^#' -e jdk.incubator.vector "$options") -XX:TieredStopAtLevel=1)
  fi
  # The heap is small, since payloads live outside it, and this collector costs the least CPU and memory on it.
  case "${RACKWEAVE_JAVA_OPTS:-}" in *+Use*GC*) ;; *) flags+=(-XX:+UseSerialGC) ;; esac
  exec "$JAVA_HOME/bin/java" "${flags[@]}" ${RACKWEAVE_JAVA_OPTS:-} -cp "$lib/*" io.rackweave.server.Main "$@"
}
