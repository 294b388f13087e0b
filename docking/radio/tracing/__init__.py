"""A ray tracer for steel yards: reflection, scattering, and diffraction over the top."""
