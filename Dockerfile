ARG BUILD_IMAGE=maven:3.9-eclipse-temurin-25
# Needs glibc and a shell, for the embedded PostgreSQL, and apt.
ARG RUNTIME_IMAGE=eclipse-temurin:25-jre

# Runs on the target platform, because the jar holds PostgreSQL for the platform that built it.
FROM ${BUILD_IMAGE} AS build
WORKDIR /build
COPY . .
RUN --mount=type=cache,target=/root/.m2 \
    mvn --batch-mode --no-transfer-progress -Dmaven.test.skip=true package \
 && java -Djarmode=tools -jar target/negentropy.jar extract --layers --destination layers

FROM ${RUNTIME_IMAGE} AS service
# Any user but root can run the image. One with no name needs nss_wrapper to create the embedded database.
RUN apt-get update \
 && apt-get install --yes --no-install-recommends libnss-wrapper \
 && rm -rf /var/lib/apt/lists/* \
 && groupadd --gid 10001 negentropy \
 && useradd --uid 10001 --gid 10001 --home-dir /data --no-create-home --shell /usr/sbin/nologin negentropy \
 && install --directory --owner 10001 --group 10001 --mode 1777 /data
WORKDIR /app
# The libraries change least, and are nearly all of the size.
COPY --from=build /build/layers/dependencies/ ./
COPY --from=build /build/layers/application/ ./
USER 10001:10001

# Starts the service once to list the classes that it loads, and archives them. Only the archive leaves
# this stage: the database and the secrets that the start generates do not.
FROM service AS training
# The JVM halts without stopping PostgreSQL.
RUN java -XX:DumpLoadedClassList=/tmp/classes --enable-native-access=ALL-UNNAMED \
      -Dspring.context.exit=onRefresh -jar negentropy.jar --negentropy.data-dir=/tmp/data \
 && /tmp/data/postgres-binaries/*/bin/pg_ctl stop --pgdata /tmp/data/postgres
RUN java -Xshare:dump -XX:SharedClassListFile=/tmp/classes -XX:SharedArchiveFile=/tmp/negentropy.jsa \
      --enable-native-access=ALL-UNNAMED -cp negentropy.jar

FROM service
LABEL org.opencontainers.image.title="negentropy-service" \
      org.opencontainers.image.licenses="MIT"
COPY --from=training --chown=0:0 /tmp/negentropy.jsa ./
# By default, glibc keeps up to eight pools of freed memory for each core of the host.
ENV MALLOC_ARENA_MAX=2 \
    SERVER_ADDRESS=0.0.0.0 \
    NEGENTROPY_DATA_DIR=/data
VOLUME /data
EXPOSE 8080
# The other half of the memory is for network buffers, the JVM itself and the embedded PostgreSQL.
ENTRYPOINT ["java", "-XX:SharedArchiveFile=/app/negentropy.jsa", "-XX:MaxRAMPercentage=50", \
            "-XX:+ExitOnOutOfMemoryError", "--enable-native-access=ALL-UNNAMED", "-jar", "/app/negentropy.jar"]
