"""Kernels of a few lines for the translator's own tests. Each has one parameter, an array of 64-bit words.

``python -m tests.ptx.tiny LIBRARY`` launches one, since a fault ends its process.
"""

import ctypes
import sys

THREADS = 256
WORDS = 1024
#: The body finds its thread in %r0, the array in %rd0, and its thread's word of the array in %rd1.
TEMPLATE = """\
.version 8.0
.target sm_80
.address_size 64
.visible .entry tiny(
  .param .u64 words
)
{{
  .reg .pred %p<4>;
  .reg .b16 %rs<8>;
  .reg .b32 %r<8>;
  .reg .b64 %rd<8>;
  .shared .align 8 .b8 pool[64];
  mov.u32 %r0, %tid.x;
  ld.param.u64 %rd0, [words];
  mad.wide.u32 %rd1, %r0, 8, %rd0;
{body}
  ret;
}}
"""


def ptx_with(body):
    return TEMPLATE.format(body=body)


def launch(library, blocks=1):
    """Return the words, which begin as zeros, after a launch of a loaded library's kernel."""
    words = (ctypes.c_uint64 * WORDS)()
    library.launch_tiny(blocks, (ctypes.c_uint64 * 1)(ctypes.addressof(words)), ctypes.c_uint64(1))
    return list(words)


if __name__ == "__main__":
    launch(ctypes.PyDLL(sys.argv[1]))
