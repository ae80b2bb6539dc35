"""Registry, configuration, presets, formats, progress and reports."""
