# Sourced by the project's scripts: sets JAVA_HOME to a JDK 25 or later, or ends the script and says why.

find_jdk() {
  local home on_path=
  if command -v java >/dev/null; then on_path=$(dirname "$(dirname "$(readlink -f "$(command -v java)")")"); fi
  for home in "${JAVA_HOME:-}" "$on_path" /usr/lib/jvm/* /opt/java/* "${HOME:-}"/.sdkman/candidates/java/* \
    "${HOME:-}"/.jdks/* /Library/Java/JavaVirtualMachines/*/Contents/Home; do
    if grep -qsE '^JAVA_VERSION="(2[5-9]|[3-9][0-9])' "$home/release" && [ -x "$home/bin/javac" ]; then
      echo "$home"
      return
    fi
  done
  echo "rackweave: no JDK 25 was found. Install one (Temurin 25, for example), or set JAVA_HOME to it." >&2
  return 1
}

use_jdk() {
  JAVA_HOME=$(find_jdk) || exit 1
  export JAVA_HOME
}
