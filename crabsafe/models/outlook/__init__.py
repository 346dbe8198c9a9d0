"""From the estimates to the coming seasons: reference points, the OFL and projections."""
