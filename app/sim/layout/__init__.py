"""Real sites: their users, what each user hears, the profile and the map."""
