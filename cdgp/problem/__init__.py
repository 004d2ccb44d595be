"""What is asked: the instance, its relations and its objective, and the verifier that judges an answer."""
