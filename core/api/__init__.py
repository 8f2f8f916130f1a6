"""The public Python API, which `misclose.core` hands out. It takes and returns pint quantities, never raw arrays."""
