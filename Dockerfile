# docker build -t gpugreeks .                     for a GPU; without --gpus it uses the CPU
# docker build -t gpugreeks:cpu --target cpu .    smaller, with no CUDA libraries

FROM python:3.12-slim AS build-cpu
COPY pyproject.toml README.md LICENSE /source/
COPY gpugreeks /source/gpugreeks
RUN python -m venv /opt/gpugreeks \
    && /opt/gpugreeks/bin/pip install --no-cache-dir /source

# CuPy and NVRTC come as wheels, and the container runtime brings the driver.
FROM build-cpu AS build-cuda
RUN /opt/gpugreeks/bin/pip install --no-cache-dir "/source[cuda13]"

FROM python:3.12-slim AS runtime
RUN useradd --create-home --uid 1000 quant && install -d -o quant /data
USER 1000
WORKDIR /data
ENV PATH=/opt/gpugreeks/bin:$PATH
ENTRYPOINT ["gpugreeks"]
CMD ["info"]

FROM runtime AS cpu
COPY --from=build-cpu /opt/gpugreeks /opt/gpugreeks

FROM runtime AS cuda
ENV NVIDIA_DRIVER_CAPABILITIES=compute,utility CUPY_CACHE_DIR=/tmp/cupy-kernels
COPY --from=build-cuda /opt/gpugreeks /opt/gpugreeks
