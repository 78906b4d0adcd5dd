"""The least-cost plan that meets a reliability standard, by cutting planes on a fixed sample."""
