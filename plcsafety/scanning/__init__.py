"""Lists the modules of a device, an export or a project, and matches them to components."""
