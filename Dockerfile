# For GPU nodes. The CUDA libraries come from wheels, so the host needs only its driver; with no GPU, it uses the CPU.
FROM python:3.12-bookworm AS build
ARG CUDA_MAJOR=13
ARG EXTRAS=dask
WORKDIR /opt/source
COPY pyproject.toml CMakeLists.txt README.md LICENSE ./
COPY kernels kernels
COPY gpunbt gpunbt
COPY _gpunbt_command _gpunbt_command
RUN python -m venv /opt/gpunbt \
    && /opt/gpunbt/bin/pip install --no-cache-dir ".[cuda${CUDA_MAJOR},${EXTRAS}]"

FROM python:3.12-slim-bookworm
# /cache is open to every user, as /tmp is, so that a volume mounted there works under `docker run --user`.
# It keeps the compiled kernels, and the verdicts of their checks on each GPU.
RUN useradd --create-home --uid 1000 gpunbt \
    && mkdir --mode=1777 /cache /cache/cupy /cache/cuda /cache/gpunbt
COPY --from=build /opt/gpunbt /opt/gpunbt
ENV PATH=/opt/gpunbt/bin:$PATH \
    NVIDIA_VISIBLE_DEVICES=all \
    NVIDIA_DRIVER_CAPABILITIES=compute,utility \
    GPUNBT_CACHE=/cache/gpunbt \
    CUPY_CACHE_DIR=/cache/cupy \
    CUDA_CACHE_PATH=/cache/cuda \
    MPLCONFIGDIR=/tmp/matplotlib
USER 1000
WORKDIR /data
ENTRYPOINT ["gpunbt"]
CMD ["--help"]
