# From the repository's root: docker build --file deploy/Dockerfile --tag pharmsched .
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY pyproject.toml README.md ./
COPY solvers solvers
COPY workers workers
COPY orchestrator orchestrator
COPY pharmsched pharmsched
COPY deploy/nightly.sh ./
RUN python -m venv /opt/pharmsched && /opt/pharmsched/bin/pip install --no-cache-dir . \
    && install nightly.sh /opt/pharmsched/bin/pharmsched-nightly

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --user-group --no-create-home pharmsched \
    && install --directory --owner 10001 --group 10001 /var/cache/pharmsched /data
COPY --from=build /opt/pharmsched /opt/pharmsched
# Code that is compiled for the build machine's own processor would be compiled again on any other.
ENV PATH=/opt/pharmsched/bin:$PATH PHARMSCHED_CACHE=/var/cache/pharmsched NUMBA_CPU_NAME=generic
USER 10001:10001
WORKDIR /data
RUN python -c "from solvers.executor import warm_up; warm_up(print)"
ENTRYPOINT ["pharmsched"]
CMD ["worker"]
