<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.rackweave</groupId>
    <artifactId>rackweave</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>ec-engine</artifactId>
  <description>GF(2^8), codes as generator matrices, and SIMD kernels.</description>

  <properties>
    <!-- The vector kernel is chosen only where the optimising compiler runs. -->
    <test.jvm.compiler>-XX:+TieredCompilation</test.jvm.compiler>
  </properties>
</project>
