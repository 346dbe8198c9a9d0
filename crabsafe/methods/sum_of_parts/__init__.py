"""One stock in law, from the finished assessments of its areas."""
