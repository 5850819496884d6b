"""Python cannot call a kernel, so a test wraps it in a function that is compiled with this."""

import numba

from surefoot.core.linking import WholePipeline

compiled = numba.njit(pipeline_class=WholePipeline)
