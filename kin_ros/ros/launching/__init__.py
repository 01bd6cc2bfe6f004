"""What the files in launch/ share. It is no public interface."""
