"""What every route needs: access, bodies, errors, limits and formats."""
