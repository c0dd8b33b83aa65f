"""What a sequence works with: instruments read on time and recorded, progress, and the operator."""
