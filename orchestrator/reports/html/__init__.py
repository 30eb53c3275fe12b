"""Pages that are one file each and need no network. `page` holds what they share; `report` is the page of a plan."""
