"""The main window: menus, docks, tabs and files."""
