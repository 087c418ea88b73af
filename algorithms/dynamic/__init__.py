"""What is kept current under inserts and deletes: the papers' structures, the local search and the certificate."""
