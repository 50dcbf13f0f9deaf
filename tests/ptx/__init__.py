"""Executing the PTX that NVIDIA's compiler emits, with no GPU.

The emulator compiles the kernels with g++, so it cannot see what NVIDIA's compiler makes of them. Here NVRTC compiles
them (``nvrtc.py``), each instruction becomes a line of C++ (``translator/``), and that runs on the emulator's fibers
(``runtime/``). These variables of the environment steer it:

``EMULATOR_PTX``
    An architecture, such as 80 for an A100. The stand-in for CuPy then runs the PTX for it.
``EMULATOR_PTX_ORDER``
    The order of lanes, warps and blocks: ``forward``, which is the default, ``reversed`` or ``shuffled``.
``EMULATOR_PTX_LOG``
    A file to which every launch adds a line. ``log.py`` reads it.

A load or a store that was moved across a barrier gives a wrong answer here. Divergence round a barrier, a misaligned
address, one outside shared memory, and ``ld.global.nc`` of bytes that the launch writes each end the process.

It cannot see what the assembler does after the PTX, weak memory ordering or a missing fence, a race that needs a switch
of thread between two barriers or two blocks at once, a global access out of bounds that does not crash, the real CuPy,
or speed. A pass is not a run on a GPU.
"""
