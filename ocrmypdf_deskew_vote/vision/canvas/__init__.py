"""Where a turned page goes on its sheet, so that no content is cut off."""
