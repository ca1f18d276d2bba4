"""The component database, its matching rules and its library readers."""
